package dev.earshot.sim.check;

import static dev.earshot.v1.GapReason.GAP_REASON_CURSOR_EXPIRED;
import static dev.earshot.v1.GapReason.GAP_REASON_LAPSED;
import static dev.earshot.v1.GapReason.GAP_REASON_RECONNECTED;

import dev.earshot.sim.check.SessionHistory.Gap;
import dev.earshot.sim.check.Violation.Kind;
import java.util.HashSet;
import java.util.List;
import java.util.stream.LongStream;

/** Judges each member's {@code ready} and {@code gap} events, and how its session ended. */
record MemberEventCheck(
    HistoryIndex index,
    ExpectedFaultSymptoms effects,
    DeliveryDeadlines deadlines,
    List<Violation> found) {
  void run() {
    for (SessionHistory session : index.sessions.values()) {
      checkReady(session);
      checkGaps(session);
      if (!session.endedByPeerWith.isEmpty() && index.staysUp(session.peer, session.closedAt)) {
        report(session.closedAt, Kind.UNAVAILABLE, session, "ended: " + session.endedByPeerWith);
      }
      if (new HashSet<>(session.questions).size() < session.questions.size()) {
        report(session.openedAt, Kind.DUPLICATE, session, "was asked one question twice");
      }
    }
  }

  private void checkReady(SessionHistory session) {
    LongStream lapses =
        session.gaps.stream().filter(gap -> gap.reason() == GAP_REASON_LAPSED).mapToLong(Gap::at);
    for (long since : LongStream.concat(LongStream.of(session.openedAt), lapses).toArray()) {
      TimeInterval wait = new TimeInterval(since, effects.unstable().settledAfter(since));
      if (index.staysOpen(session, wait.to())
          && session.readies.stream().noneMatch(wait::contains)) {
        report(wait.to(), Kind.NOT_READY, session, "still waits for ready");
      }
    }
    for (long ready : session.readies) {
      if (session.isReadyAt(ready)) {
        report(ready, Kind.NOT_READY, session, "got ready again, with no lapse between");
      }
    }
    if (!session.deliveries.isEmpty()) {
      long first = session.deliveries.get(0).at();
      if (first < session.firstReadyAt()) {
        report(first, Kind.NOT_READY, session, "got a message before ready");
      }
    }
  }

  private void checkGaps(SessionHistory session) {
    for (Gap gap : session.gaps) {
      if (!hasCause(session, gap)) {
        report(gap.at(), Kind.WRONG_GAP, session, "got " + gap.reason() + " without cause");
      }
    }
    TimeInterval start =
        new TimeInterval(session.openedAt, effects.unstable().settledAfter(session.openedAt));
    if (session.isResumed()
        && index.staysOpen(session, start.to())
        && !session.hasGap(GAP_REASON_RECONNECTED, start)) {
      report(start.to(), Kind.WRONG_GAP, session, "resumed, and got no gap for live messages");
    }
  }

  private boolean hasCause(SessionHistory session, Gap gap) {
    TimeInterval instant = TimeInterval.at(gap.at());
    return switch (gap.reason()) {
      case GAP_REASON_RECONNECTED ->
          session.isResumed() && !session.hasGap(gap.reason(), new TimeInterval(0, gap.at() - 1));
      case GAP_REASON_LAPSED -> effects.mayHaveLapsed(session.peer, instant);
      case GAP_REASON_OVERFLOW ->
          effects.mayOverflowQueue(session, gap.at())
              || index.origins().stream().anyMatch(origin -> mayGiveUp(origin, session, gap.at()));
      case GAP_REASON_CACHE_UNAVAILABLE -> effects.mayMissCache(session.peer, instant);
      case GAP_REASON_CURSOR_EXPIRED ->
          index.logReplacements.stream().anyMatch(at -> isInReplacedLog(session, at, gap.at()))
              || index.messages.values().stream()
                  .anyMatch(
                      s -> s.retainedUntil() <= gap.at() && !session.deliveredAt.containsKey(s));
      case GAP_REASON_DAMAGED, GAP_REASON_UNSPECIFIED, UNRECOGNIZED -> false;
    };
  }

  /**
   * Whether the subscriber's cursor was still in the log that the cache had lost. A resume keeps
   * the cursor, and the first gap after the loss moves it to the new log.
   */
  private boolean isInReplacedLog(SessionHistory session, long replacedAt, long at) {
    TimeInterval since = new TimeInterval(replacedAt, at - 1);
    boolean inOldLog = false;
    for (SessionHistory each : index.subscribers.getOrDefault(session.member, List.of())) {
      if (each.openedAt <= session.openedAt) {
        if (!each.isResumed()) {
          inOldLog = each.openedAt < replacedAt;
        }
        inOldLog &= !each.hasGap(GAP_REASON_CURSOR_EXPIRED, since);
      }
    }
    return replacedAt < at && inOldLog;
  }

  /** Whether the origin may have given up messages that the session's peer had not taken. */
  private boolean mayGiveUp(String origin, SessionHistory session, long at) {
    return effects.mayOverflowOutbox(origin, session.peer, at)
        || (effects.mayTellOfCutDrain(origin, at)
            && index.publishedBy(origin).stream()
                .anyMatch(message -> deadlines.mayOutlastDrain(message, session.peer)));
  }

  private void report(long at, Kind kind, SessionHistory session, String problem) {
    found.add(new Violation(at, kind, session + " " + problem));
  }
}
