package dev.earshot.sim.check;

import static dev.earshot.sim.history.VirtualTime.NEVER;

import dev.earshot.sim.history.HistoryEvent.Exit;
import dev.earshot.sim.history.HistoryEvent.FaultKind;
import dev.earshot.sim.history.VirtualTime;
import dev.earshot.v1.Overflow;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.stream.Stream;

/**
 * Says by when a message must have reached one subscriber.
 *
 * <p>Promise 3 holds whatever happens to the peers in between. So a fault counts for as long as it
 * lasts only if it touches the origin, the subscriber or its peer. Any other fault counts only for
 * the time that it takes to route around it, and a clean leave does not count at all.
 */
final class DeliveryDeadlines {
  /** Nobody announces a postponed message whose origin is gone, so peers may have to poll. */
  private static final long POLLING_ALLOWANCE = VirtualTime.seconds(10);

  /**
   * Detecting a silent link takes up to 5 s, and a wave that is stuck on it may take as long again.
   */
  private static final long REROUTING = 2 * FaultTimeline.DETECTION;

  /** A stall during which a blocking subscription's queue may have been full. */
  private record Blockage(SessionHistory session, TimeInterval stall) {}

  private final FaultTimeline faults;
  private final ExpectedFaultSymptoms effects;
  private final List<Blockage> blockages = new ArrayList<>();

  /** When some peer had just fallen silent or come back, and waves had to find another way. */
  private final FaultAffectedPeriods rerouting;

  /** The same, and the joins, crashes and link resets, any of which can break a wave. */
  private final FaultAffectedPeriods brokenWaves;

  DeliveryDeadlines(HistoryIndex index, ExpectedFaultSymptoms effects) {
    this.faults = index.faults;
    this.effects = effects;
    List<TimeInterval> silences = new ArrayList<>(ends(faults.intervalsOf(FaultKind.FREEZE)));
    silences.addAll(ends(faults.splits()));
    List<TimeInterval> breaks = new ArrayList<>(ends(faults.joins()));
    faults.linkResets().forEach(at -> breaks.add(TimeInterval.at(at)));
    for (FaultTimeline.Departure departure : faults.departures()) {
      if (departure.exit() != Exit.LEAVE) {
        (departure.exit() == Exit.VANISH ? silences : breaks).add(TimeInterval.at(departure.at()));
      }
    }
    this.rerouting = FaultAffectedPeriods.NONE.plus(silences, REROUTING);
    // Joining those that are close together changes no deadline, and spares a scan of every join.
    this.brokenWaves =
        rerouting.plus(TimeInterval.merge(breaks, FaultAffectedPeriods.ALLOWANCE), 0);

    for (SessionHistory session : index.subscriptions) {
      if (session.request.getOverflow() == Overflow.OVERFLOW_BLOCK) {
        effects.stalls(session).stream()
            .filter(stall -> effects.mayOverflowQueue(session, Math.min(stall.to(), index.end)))
            .forEach(stall -> blockages.add(new Blockage(session, stall)));
      }
    }
  }

  /** When the subscriber must have read this live message. */
  long ofLive(MessageHistory message, SessionHistory session) {
    long own =
        withFaultsOnPath(brokenWaves, message, session.peer)
            .plus(effects.stalls(session), FaultAffectedPeriods.AFTER_STALL)
            .settledAfter(acceptedBy(message));
    return Math.min(own, effects.unstable().settledAfter(message.at));
  }

  /**
   * When the subscriber must have read this retained message, if its session lasts. Its peer can
   * read the message from the cache, so no fault of another peer counts.
   */
  long ofRetained(MessageHistory message, SessionHistory session) {
    long valid = message.validFrom() + (message.isPostponed() ? POLLING_ALLOWANCE : 0);
    long own =
        FaultAffectedPeriods.NONE
            .plus(faults.withoutCache(session.peer), FaultAffectedPeriods.AFTER_SILENCE)
            .plus(effects.stalls(session), FaultAffectedPeriods.AFTER_STALL)
            .settledAfter(Math.max(valid, Math.max(message.committedAt, session.firstReadyAt())));
    FaultAffectedPeriods overlay = effects.unstableForRetained();
    return Math.min(
        own, Math.max(overlay.settledAfter(valid), overlay.settledAfter(session.openedAt)));
  }

  /**
   * Whether the message's origin left, and its drain may have run out before this peer had taken
   * the message. Only a silent peer or a blocking subscriber can hold up a drain for so long.
   */
  boolean mayOutlastDrain(MessageHistory message, String peer) {
    long leftAt = faults.leaveOf(message.peer());
    return leftAt != NEVER
        && !message.isRetained()
        && withFaultsOnPath(rerouting, message, peer).settledAfter(acceptedBy(message))
            > leftAt + ExpectedFaultSymptoms.SHORTEST_CUT_DRAIN;
  }

  /**
   * Whether the message's origin left while it may have had this peer in doubt. It can then neither
   * deliver the message nor tell of its loss.
   */
  boolean mayBeInDoubtDuringDrain(MessageHistory message, String peer) {
    long leftAt = faults.leaveOf(message.peer());
    return leftAt != NEVER
        && !FaultAffectedPeriods.NONE
            .plus(faults.outOfTouch(message.peer(), peer), FaultAffectedPeriods.AFTER_SILENCE)
            .isStable(new TimeInterval(leftAt, leftAt + ExpectedFaultSymptoms.DRAIN))
        && mayOutlastDrain(message, peer);
  }

  private FaultAffectedPeriods withFaultsOnPath(
      FaultAffectedPeriods others, MessageHistory message, String peer) {
    // A blocking subscriber holds back its whole order key, for every subscription (promise 6).
    List<TimeInterval> blocked =
        blockages.stream()
            .filter(it -> it.session().maySelectOrderKeyOf(message, it.stall()))
            .map(Blockage::stall)
            .toList();
    return others
        .plus(faults.outOfTouch(message.peer(), peer), FaultAffectedPeriods.AFTER_SILENCE)
        .plus(blocked, FaultAffectedPeriods.AFTER_STALL);
  }

  /** A message is not sent until it has room in the outbox, and its reply comes no earlier. */
  private long acceptedBy(MessageHistory message) {
    return effects.mayWaitForOutbox(message) ? message.repliedAt : message.at;
  }

  private static List<TimeInterval> ends(Collection<TimeInterval> intervals) {
    return intervals.stream()
        .flatMap(it -> Stream.of(TimeInterval.at(it.from()), TimeInterval.at(it.to())))
        .toList();
  }
}
