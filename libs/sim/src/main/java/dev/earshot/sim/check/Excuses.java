package dev.earshot.sim.check;

import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.sim.history.Fact;
import dev.earshot.sim.history.Fact.Trouble;
import dev.earshot.sim.history.Time;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** What the faults of a run can account for. Whatever they cannot is the node's doing. */
final class Excuses {
  /** A generous guess at what a node charges its buffers for a message, beyond its bytes. */
  private static final int BYTES_OF_BOOKKEEPING = 512;

  private static final long SHORTEST_CUT_DRAIN = Time.millis(4_490);

  private final Ledger ledger;
  private final NodeSettings settings;
  private final Weather live;
  private final Weather retained;
  private final List<Span> splits;
  private final Map<String, List<Span>> silences = new HashMap<>();

  Excuses(Ledger ledger, NodeSettings settings) {
    this.ledger = ledger;
    this.settings = settings;
    this.live = Weather.of(ledger.incidents, grace());
    this.retained = live.withCache(ledger.incidents);
    this.splits = Weather.splits(ledger.incidents);
  }

  Weather weather() {
    return live;
  }

  Weather weatherWithCache() {
    return retained;
  }

  Weather weatherFor(Sent sent) {
    return sent.isRetained() ? retained : live;
  }

  List<Span> freezes(String peer) {
    return ledger.incidents.spells(Trouble.FREEZE, peer);
  }

  List<Span> stalls(Session session) {
    return ledger.incidents.spells(Trouble.STALL, session.member);
  }

  /** When the member read nothing. */
  List<Span> pauses(Session session) {
    return Stream.concat(stalls(session).stream(), freezes(session.peer).stream()).toList();
  }

  /** A frozen peer still holds a member that has gone, until it thaws. */
  Span heldByPeer(Session session) {
    long until = session.closedAt;
    for (Span freeze : Span.merge(freezes(session.peer), 0)) {
      until = freeze.contains(until) ? freeze.to() : until;
    }
    return new Span(session.openedAt, until);
  }

  /** Whether the peer was out of touch for about the grace period, and not long since. */
  boolean mayHaveLapsed(String peer, Span span) {
    long enough = grace() - Weather.DETECTION;
    return silences(peer).stream()
        .filter(silence -> silence.length() >= enough)
        .map(silence -> new Span(silence.from() + enough, live.settledAfter(silence.to())))
        .anyMatch(span::overlaps);
  }

  boolean mayMissCache(String peer, Span span) {
    return Stream.of(
            ledger.incidents.spells(Trouble.CACHE_OUTAGE),
            ledger.incidents.spells(Trouble.PARTITION),
            freezes(peer))
        .flatMap(List::stream)
        .anyMatch(cause -> aftermath(cause).overlaps(span));
  }

  /** Whether the member read nothing while enough was published to fill its queue. */
  boolean mayOverflowQueue(Session session, long at) {
    return pauses(session).stream()
        .filter(pause -> aftermath(pause).contains(at))
        .anyMatch(
            pause ->
                inTransit(new Span(pause.from(), at))
                        .filter(
                            s -> session.selected(s, new Span(s.at, at)) != Session.Selected.NOT)
                        .mapToLong(Excuses::weight)
                        .sum()
                    >= settings.queueBytes());
  }

  /** Whether the peer was in doubt while some origin took enough to fill its outbox. */
  boolean mayOverflowOutbox(String peer, long at) {
    return silences(peer).stream()
        .filter(silence -> aftermath(silence).contains(at))
        .anyMatch(
            silence -> loadByOrigin(new Span(silence.from(), at)).anyMatch(this::fillsOutbox));
  }

  /** Whether a peer that was leaving may have run out of time to deliver what it had accepted. */
  boolean mayHaveCutDrainShort(long at) {
    return ledger.incidents.departures().stream()
        .filter(departure -> departure.exit() == Fact.Exit.LEAVE)
        .map(leave -> leave.at() + SHORTEST_CUT_DRAIN)
        .anyMatch(cut -> live.isStormy(cut) && aftermath(new Span(cut, cut)).contains(at));
  }

  /** Whether the origin may have had to make this publish wait for room. */
  boolean mayBeHeldBack(Sent sent) {
    return fillsOutbox(
        inTransit(new Span(sent.at, sent.at))
            .filter(other -> other.peer().equals(sent.peer()))
            .mapToLong(Excuses::weight)
            .sum());
  }

  private boolean fillsOutbox(long bytes) {
    return bytes >= settings.outboxBytes();
  }

  private Stream<Long> loadByOrigin(Span span) {
    return inTransit(span)
        .collect(Collectors.groupingBy(Sent::peer, Collectors.summingLong(Excuses::weight)))
        .values()
        .stream();
  }

  private Stream<Sent> inTransit(Span span) {
    return ledger.messages.values().stream()
        .filter(sent -> sent.at <= span.to() && live.settledAfter(sent.at) >= span.from());
  }

  private Span aftermath(Span cause) {
    return new Span(cause.from(), retained.settledAfter(cause.to()));
  }

  /** One fault can follow another before the peer is back in touch. */
  private List<Span> silences(String peer) {
    return silences.computeIfAbsent(
        peer,
        unused ->
            Span.merge(
                Stream.concat(splits.stream(), freezes(peer).stream()).toList(),
                Weather.DETECTION));
  }

  private long grace() {
    return Time.millis(settings.graceMillis());
  }

  private static long weight(Sent sent) {
    return (long) sent.fact.bytes() + BYTES_OF_BOOKKEEPING;
  }
}
