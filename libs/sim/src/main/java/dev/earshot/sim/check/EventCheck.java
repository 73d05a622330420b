package dev.earshot.sim.check;

import static dev.earshot.v1.GapReason.GAP_REASON_LAPSED;
import static dev.earshot.v1.GapReason.GAP_REASON_RECONNECTED;

import dev.earshot.sim.check.Session.Gap;
import dev.earshot.sim.check.Violation.Kind;
import java.util.HashSet;
import java.util.List;
import java.util.stream.LongStream;

/** Judges each member's {@code ready} and {@code gap} events, and how its session ended. */
record EventCheck(Ledger ledger, Excuses excuses, List<Violation> found) {
  void run() {
    for (Session session : ledger.sessions.values()) {
      checkReady(session);
      checkGaps(session);
      if (!session.endedByPeerWith.isEmpty() && ledger.staysUp(session.peer, session.closedAt)) {
        report(session.closedAt, Kind.UNAVAILABLE, session, "ended: " + session.endedByPeerWith);
      }
      if (new HashSet<>(session.questions).size() < session.questions.size()) {
        report(session.openedAt, Kind.DUPLICATE, session, "was asked one question twice");
      }
    }
  }

  private void checkReady(Session session) {
    LongStream lapses =
        session.gaps.stream().filter(gap -> gap.reason() == GAP_REASON_LAPSED).mapToLong(Gap::at);
    for (long since : LongStream.concat(LongStream.of(session.openedAt), lapses).toArray()) {
      Span wait = new Span(since, excuses.weather().settledAfter(since));
      if (ledger.staysOpen(session, wait.to())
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
      if (session.readies.isEmpty() || first < session.readies.get(0)) {
        report(first, Kind.NOT_READY, session, "got a message before ready");
      }
    }
  }

  private void checkGaps(Session session) {
    for (Gap gap : session.gaps) {
      if (!hasCause(session, gap)) {
        report(gap.at(), Kind.WRONG_GAP, session, "got " + gap.reason() + " without cause");
      }
    }
    Span start = new Span(session.openedAt, excuses.weather().settledAfter(session.openedAt));
    if (session.isResumed()
        && ledger.staysOpen(session, start.to())
        && !session.hasGap(GAP_REASON_RECONNECTED, start)) {
      report(start.to(), Kind.WRONG_GAP, session, "resumed, and got no gap for live messages");
    }
  }

  private boolean hasCause(Session session, Gap gap) {
    Span instant = new Span(gap.at(), gap.at());
    return switch (gap.reason()) {
      case GAP_REASON_RECONNECTED ->
          session.isResumed() && !session.hasGap(gap.reason(), new Span(0, gap.at() - 1));
      case GAP_REASON_LAPSED -> excuses.mayHaveLapsed(session.peer, instant);
      case GAP_REASON_OVERFLOW ->
          excuses.mayOverflowQueue(session, gap.at())
              || excuses.mayOverflowOutbox(session.peer, gap.at())
              || excuses.mayHaveCutDrainShort(gap.at());
      case GAP_REASON_CACHE_UNAVAILABLE -> excuses.mayMissCache(session.peer, instant);
      case GAP_REASON_CURSOR_EXPIRED ->
          ledger.messages.values().stream()
              .anyMatch(s -> s.retainedUntil() <= gap.at() && !session.deliveredAt.containsKey(s));
      case GAP_REASON_DAMAGED, GAP_REASON_UNSPECIFIED, UNRECOGNIZED -> false;
    };
  }

  private void report(long at, Kind kind, Session session, String problem) {
    found.add(new Violation(at, kind, session + " " + problem));
  }
}
