package dev.earshot.sim.check;

import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.sim.check.SessionHistory.Selected;
import dev.earshot.sim.history.HistoryEvent.FaultKind;
import dev.earshot.sim.history.VirtualTime;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Says which gaps, refusals and waits the injected faults can have caused. Anything that they
 * cannot explain is a bug in the protocols.
 */
final class ExpectedFaultSymptoms {
  /** How long a peer that leaves may take to deliver what it has accepted. */
  static final long DRAIN = VirtualTime.seconds(5);

  /** A drain that cannot finish gives up half a second early, to tell who has lost messages. */
  static final long SHORTEST_CUT_DRAIN = VirtualTime.millis(4_490);

  /** An upper bound on what a node charges its buffers for a message, beyond its bytes. */
  private static final int BYTES_OF_BOOKKEEPING = 512;

  /** All queues on a peer together hold as much as this many full ones. */
  private static final int QUEUES_PER_PEER = 4;

  /** What each queue's reference to a message takes of that shared room. */
  private static final int SLOT_BYTES = 8;

  private final HistoryIndex index;
  private final NodeSettings settings;
  private final FaultAffectedPeriods live;
  private final FaultAffectedPeriods retained;
  private final FaultAffectedPeriods queries;
  private final Map<MessageHistory, Boolean> mayWait = new HashMap<>();

  ExpectedFaultSymptoms(HistoryIndex index, NodeSettings settings) {
    this.index = index;
    this.settings = settings;
    this.live = FaultAffectedPeriods.ofOverlay(index.faults, settings);
    this.retained = live.plusCacheOutages(index.faults);
    this.queries = live.plusAskerStalls(index.faults);
  }

  /** When the overlay was not stable for live messages. */
  FaultAffectedPeriods unstable() {
    return live;
  }

  FaultAffectedPeriods unstableForRetained() {
    return retained;
  }

  FaultAffectedPeriods unstableForQueries() {
    return queries;
  }

  FaultAffectedPeriods unstableFor(MessageHistory message) {
    return message.isRetained() ? retained : live;
  }

  List<TimeInterval> freezes(String peer) {
    return index.faults.intervalsOf(FaultKind.FREEZE, peer);
  }

  List<TimeInterval> stalls(SessionHistory session) {
    return index.faults.intervalsOf(FaultKind.STALL, session.member);
  }

  /** When the member read nothing, because it stalled or its peer was frozen. */
  List<TimeInterval> pauses(SessionHistory session) {
    return Stream.concat(stalls(session).stream(), freezes(session.peer).stream()).toList();
  }

  /** When the peer knew of the session. A frozen peer learns of its end only once it thaws. */
  TimeInterval heldByPeer(SessionHistory session) {
    long until = session.closedAt;
    for (TimeInterval freeze : TimeInterval.merge(freezes(session.peer), 0)) {
      until = freeze.contains(until) ? freeze.to() : until;
    }
    return new TimeInterval(session.openedAt, until);
  }

  /** Whether the peer was out of touch for about the grace period, then or shortly before. */
  boolean mayHaveLapsed(String peer, TimeInterval interval) {
    long enough = VirtualTime.millis(settings.graceMillis()) - FaultTimeline.DETECTION;
    return joined(index.faults.outOfTouch(peer)).stream()
        .filter(silence -> silence.length() >= enough)
        .map(silence -> new TimeInterval(silence.from() + enough, live.settledAfter(silence.to())))
        .anyMatch(interval::overlaps);
  }

  boolean mayMissCache(String peer, TimeInterval interval) {
    return index.faults.withoutCache(peer).stream()
        .anyMatch(cause -> untilStable(cause).overlaps(interval));
  }

  /**
   * Whether the member read nothing while enough was published to fill its queue, or the room that
   * it shares with the other queues on its peer.
   */
  boolean mayOverflowQueue(SessionHistory session, long at) {
    List<MessageHistory> own = backlog(session, at);
    return bytesOf(own) >= settings.queueBytes()
        || (!own.isEmpty()
            && bytesInAllQueues(session.peer, at) >= QUEUES_PER_PEER * settings.queueBytes());
  }

  /**
   * Whether the origin had this peer in doubt while it accepted enough to fill its outbox. A freeze
   * of the origin itself is no reason to give up on a peer that answers (promise 3).
   */
  boolean mayOverflowOutbox(String origin, String peer, long at) {
    List<TimeInterval> doubts = new ArrayList<>(index.faults.silencesOf(peer, origin));
    // The peers behind any cut link are in doubt until another way to them is found.
    for (TimeInterval cut : index.faults.intervalsOf(FaultKind.PARTITION)) {
      doubts.add(cut.endingBy(cut.from() + FaultTimeline.DETECTION));
    }
    return joined(doubts).stream()
        .filter(silence -> untilStable(silence).contains(at))
        .anyMatch(silence -> fillsOutbox(origin, new TimeInterval(silence.from(), at)));
  }

  /** Whether an origin that left may have told of lost messages at this instant. */
  boolean mayTellOfCutDrain(String origin, long at) {
    long cut = index.faults.leaveOf(origin) + SHORTEST_CUT_DRAIN;
    return untilStable(TimeInterval.at(cut)).contains(at);
  }

  /** Whether the origin may have made this publish wait for room in its outbox. */
  boolean mayWaitForOutbox(MessageHistory message) {
    return mayWait.computeIfAbsent(message, it -> fillsOutbox(it.peer(), TimeInterval.at(it.at)));
  }

  /** A message that waits in many queues counts once, and a closed session holds nothing. */
  private long bytesInAllQueues(String peer, long at) {
    Set<MessageHistory> distinct = new HashSet<>();
    long slots = 0;
    for (SessionHistory session : index.subscriptions) {
      if (session.peer.equals(peer) && heldByPeer(session).contains(at)) {
        List<MessageHistory> waiting = backlog(session, at);
        distinct.addAll(waiting);
        slots += waiting.size();
      }
    }
    return bytesOf(distinct) + slots * SLOT_BYTES;
  }

  /** The messages that may have waited for the member, because it had paused. */
  private List<MessageHistory> backlog(SessionHistory session, long at) {
    OptionalLong pausedAt =
        pauses(session).stream()
            .filter(pause -> untilStable(pause).contains(at))
            .mapToLong(TimeInterval::from)
            .min();
    if (pausedAt.isEmpty()) {
      return List.of();
    }
    return inTransit(index.messages.values(), new TimeInterval(pausedAt.getAsLong(), at))
        .filter(it -> session.selected(it, new TimeInterval(it.at, at)) != Selected.NOT)
        .toList();
  }

  private boolean fillsOutbox(String origin, TimeInterval interval) {
    List<MessageHistory> held = inTransit(index.publishedBy(origin), interval).toList();
    return bytesOf(held) >= settings.outboxBytes();
  }

  private Stream<MessageHistory> inTransit(Collection<MessageHistory> all, TimeInterval interval) {
    return all.stream()
        .filter(it -> it.at <= interval.to() && live.settledAfter(it.at) >= interval.from());
  }

  private static long bytesOf(Collection<MessageHistory> messages) {
    return messages.stream().mapToLong(it -> (long) it.event.bytes() + BYTES_OF_BOOKKEEPING).sum();
  }

  private TimeInterval untilStable(TimeInterval cause) {
    return new TimeInterval(cause.from(), retained.settledAfter(cause.to()));
  }

  /** One fault can follow another before the peers are back in touch, and the two then add up. */
  private static List<TimeInterval> joined(List<TimeInterval> silences) {
    return TimeInterval.merge(silences, FaultTimeline.DETECTION);
  }
}
