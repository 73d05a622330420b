package dev.earshot.sim.check;

import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.sim.history.HistoryEvent;
import dev.earshot.sim.history.HistoryEvent.FaultKind;
import dev.earshot.sim.history.VirtualTime;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** What the faults of a run can account for. Whatever they cannot is the node's doing. */
final class FaultEffects {
  /** A generous guess at what a node charges its buffers for a message, beyond its bytes. */
  private static final int BYTES_OF_BOOKKEEPING = 512;

  private static final long SHORTEST_CUT_DRAIN = VirtualTime.millis(4_490);

  private final HistoryIndex index;
  private final NodeSettings settings;
  private final UnstablePeriods live;
  private final UnstablePeriods retained;
  private final List<TimeInterval> splits;
  private final Map<String, List<TimeInterval>> silences = new HashMap<>();

  FaultEffects(HistoryIndex index, NodeSettings settings) {
    this.index = index;
    this.settings = settings;
    this.live = UnstablePeriods.of(index.faults, grace());
    this.retained = live.withCache(index.faults);
    this.splits = UnstablePeriods.splits(index.faults);
  }

  UnstablePeriods weather() {
    return live;
  }

  UnstablePeriods weatherWithCache() {
    return retained;
  }

  UnstablePeriods weatherFor(MessageHistory sent) {
    return sent.isRetained() ? retained : live;
  }

  List<TimeInterval> freezes(String peer) {
    return index.faults.intervalsOf(FaultKind.FREEZE, peer);
  }

  List<TimeInterval> stalls(SessionHistory session) {
    return index.faults.intervalsOf(FaultKind.STALL, session.member);
  }

  /** When the member read nothing. */
  List<TimeInterval> pauses(SessionHistory session) {
    return Stream.concat(stalls(session).stream(), freezes(session.peer).stream()).toList();
  }

  /** A frozen peer still holds a member that has gone, until it thaws. */
  TimeInterval heldByPeer(SessionHistory session) {
    long until = session.closedAt;
    for (TimeInterval freeze : TimeInterval.merge(freezes(session.peer), 0)) {
      until = freeze.contains(until) ? freeze.to() : until;
    }
    return new TimeInterval(session.openedAt, until);
  }

  /** Whether the peer was out of touch for about the grace period, and not long since. */
  boolean mayHaveLapsed(String peer, TimeInterval span) {
    long enough = grace() - UnstablePeriods.DETECTION;
    return silences(peer).stream()
        .filter(silence -> silence.length() >= enough)
        .map(silence -> new TimeInterval(silence.from() + enough, live.settledAfter(silence.to())))
        .anyMatch(span::overlaps);
  }

  boolean mayMissCache(String peer, TimeInterval span) {
    return Stream.of(
            index.faults.intervalsOf(FaultKind.CACHE_OUTAGE),
            index.faults.intervalsOf(FaultKind.PARTITION),
            freezes(peer))
        .flatMap(List::stream)
        .anyMatch(cause -> aftermath(cause).overlaps(span));
  }

  /** Whether the member read nothing while enough was published to fill its queue. */
  boolean mayOverflowQueue(SessionHistory session, long at) {
    return pauses(session).stream()
        .filter(pause -> aftermath(pause).contains(at))
        .anyMatch(
            pause ->
                inTransit(new TimeInterval(pause.from(), at))
                        .filter(
                            s ->
                                session.selected(s, new TimeInterval(s.at, at))
                                    != SessionHistory.Selected.NOT)
                        .mapToLong(FaultEffects::weight)
                        .sum()
                    >= settings.queueBytes());
  }

  /** Whether the peer was in doubt while some origin took enough to fill its outbox. */
  boolean mayOverflowOutbox(String peer, long at) {
    return silences(peer).stream()
        .filter(silence -> aftermath(silence).contains(at))
        .anyMatch(
            silence ->
                loadByOrigin(new TimeInterval(silence.from(), at)).anyMatch(this::fillsOutbox));
  }

  /** Whether a peer that was leaving may have run out of time to deliver what it had accepted. */
  boolean mayHaveCutDrainShort(long at) {
    return index.faults.departures().stream()
        .filter(departure -> departure.exit() == HistoryEvent.Exit.LEAVE)
        .map(leave -> leave.at() + SHORTEST_CUT_DRAIN)
        .anyMatch(cut -> live.isStormy(cut) && aftermath(new TimeInterval(cut, cut)).contains(at));
  }

  /** Whether the origin may have had to make this publish wait for room. */
  boolean mayBeHeldBack(MessageHistory sent) {
    return fillsOutbox(
        inTransit(new TimeInterval(sent.at, sent.at))
            .filter(other -> other.peer().equals(sent.peer()))
            .mapToLong(FaultEffects::weight)
            .sum());
  }

  private boolean fillsOutbox(long bytes) {
    return bytes >= settings.outboxBytes();
  }

  private Stream<Long> loadByOrigin(TimeInterval span) {
    return inTransit(span)
        .collect(
            Collectors.groupingBy(
                MessageHistory::peer, Collectors.summingLong(FaultEffects::weight)))
        .values()
        .stream();
  }

  private Stream<MessageHistory> inTransit(TimeInterval span) {
    return index.messages.values().stream()
        .filter(sent -> sent.at <= span.to() && live.settledAfter(sent.at) >= span.from());
  }

  private TimeInterval aftermath(TimeInterval cause) {
    return new TimeInterval(cause.from(), retained.settledAfter(cause.to()));
  }

  /** One fault can follow another before the peer is back in touch. */
  private List<TimeInterval> silences(String peer) {
    return silences.computeIfAbsent(
        peer,
        unused ->
            TimeInterval.merge(
                Stream.concat(splits.stream(), freezes(peer).stream()).toList(),
                UnstablePeriods.DETECTION));
  }

  private long grace() {
    return VirtualTime.millis(settings.graceMillis());
  }

  private static long weight(MessageHistory sent) {
    return (long) sent.event.bytes() + BYTES_OF_BOOKKEEPING;
  }
}
