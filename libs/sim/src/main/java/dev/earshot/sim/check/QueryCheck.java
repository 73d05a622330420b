package dev.earshot.sim.check;

import dev.earshot.sim.check.SessionHistory.Selected;
import dev.earshot.sim.check.Violation.Kind;
import dev.earshot.sim.history.HistoryEvent.FaultKind;
import dev.earshot.v1.QuerySummary;
import java.util.List;

/** Judges answers (promises 1 and 4) and summaries (2 and 7). */
record QueryCheck(HistoryIndex index, ExpectedFaultSymptoms effects, List<Violation> found) {
  /** Returns how many answers were required. */
  long run() {
    long expected = 0;
    for (QueryHistory query : index.queries.values()) {
      checkEnd(query);
      TimeInterval call = new TimeInterval(query.at, query.endedAt);
      List<SessionHistory> eligible =
          index.advertisements.stream()
              .filter(session -> effects.heldByPeer(session).overlaps(call))
              .filter(session -> session.selected(query.audience, call) != Selected.NOT)
              .toList();
      query.recordsByMember.forEach((member, got) -> checkAnswer(query, eligible, member, got));
      if (query.summary != null) {
        expected += checkSummary(query, query.summary, eligible);
      }
    }
    return expected;
  }

  private void checkEnd(QueryHistory query) {
    String peer = query.event.peer();
    long due = effects.unstableForQueries().settledAfter(query.at);
    TimeInterval timeout =
        new TimeInterval(
            query.at, ReceiptCheck.deadline(query.at, query.event.request().getTimeout()));
    String asker = "query " + query.event.query();
    if (!timeout.overlapsAny(effects.freezes(peer))
        && !timeout.overlapsAny(index.faults.intervalsOf(FaultKind.ASKER_STALL, asker))) {
      due = Math.min(due, timeout.to());
    }
    if (query.endedAt > due && index.staysUp(peer, due)) {
      found.add(new Violation(due, Kind.UNAVAILABLE, query + " has not ended"));
    } else if (query.summary == null && index.staysUp(peer, query.endedAt)) {
      report(query, Kind.UNAVAILABLE, "failed");
    }
  }

  /** A member that moves to another peer during a query may answer from both sessions. */
  private void checkAnswer(
      QueryHistory query, List<SessionHistory> eligible, String member, List<Integer> got) {
    List<SessionHistory> sessions = eligible.stream().filter(s -> s.member.equals(member)).toList();
    if (sessions.isEmpty()) {
      report(query, Kind.MISDELIVERED, "was answered by " + member + ", whom it does not select");
    } else if (sessions.size() == 1) {
      List<Integer> all = query.matches(sessions.get(0).records);
      if (got.stream().distinct().count() < got.size()) {
        report(query, Kind.DUPLICATE, "got a record of " + member + " twice: " + got);
      } else if (got.size() > all.size() || !all.subList(0, got.size()).equals(got)) {
        report(query, Kind.MISDELIVERED, "got " + got + " from " + member + ", not " + all);
      }
    }
  }

  /** Returns how many members had to be among those that answered. */
  private int checkSummary(
      QueryHistory query, QuerySummary summary, List<SessionHistory> eligible) {
    TimeInterval call = new TimeInterval(query.at, query.endedAt);
    int holders = 0;
    for (SessionHistory session : eligible) {
      List<Integer> owed = query.matches(session.records);
      if (!owed.isEmpty()
          && session.selected(query.audience, call) == Selected.SURELY
          && session.isReadyAt(query.at)
          && index.staysOpen(session, call.to())
          && !effects.mayHaveLapsed(session.peer, call)) {
        holders++;
        List<Integer> got = query.recordsByMember.getOrDefault(session.member, List.of());
        if (summary.getComplete() && !got.containsAll(owed)) {
          report(
              query, Kind.WRONG_SUMMARY, "was called complete without " + session + "'s records");
        }
      }
    }
    boolean stable =
        effects.unstableForQueries().isStable(call)
            && eligible.stream().allMatch(s -> s.closedAt > call.to());
    boolean nobodyNamed = summary.getMissingCount() + summary.getUnreachableCount() == 0;
    boolean addsUp =
        summary.getAsked() <= eligible.size()
            && summary.getAsked() == summary.getAnswered() + summary.getMissingCount()
            && (!summary.getLimited()
                || (query.event.request().hasMaxHops() && !summary.getComplete()))
            && (!summary.getComplete() || (nobodyNamed && summary.getAsked() >= holders));
    if (!addsUp) {
      String text = summary.toString().replaceAll("\\s+", " ");
      report(query, Kind.WRONG_SUMMARY, "does not add up: " + text + "of " + eligible.size());
    } else if (stable && !summary.getComplete() && !summary.getLimited()) {
      report(query, Kind.WRONG_SUMMARY, "was called incomplete on a stable overlay");
    }
    return summary.getComplete() ? holders : 0;
  }

  private void report(QueryHistory query, Kind kind, String problem) {
    found.add(new Violation(Math.min(query.endedAt, index.end), kind, query + " " + problem));
  }
}
