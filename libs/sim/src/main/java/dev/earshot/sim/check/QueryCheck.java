package dev.earshot.sim.check;

import dev.earshot.sim.check.Session.Selected;
import dev.earshot.sim.check.Violation.Kind;
import dev.earshot.v1.QuerySummary;
import java.util.List;

/** Judges answers (promises 1 and 4) and summaries (2 and 7). */
record QueryCheck(Ledger ledger, Excuses excuses, List<Violation> found) {
  void run() {
    for (Query query : ledger.queries.values()) {
      checkEnd(query);
      Span call = new Span(query.at, query.endedAt);
      List<Session> eligible =
          ledger.advertisements.stream()
              .filter(session -> excuses.heldByPeer(session).overlaps(call))
              .filter(session -> session.selected(query.audience, call) != Selected.NOT)
              .toList();
      query.recordsByMember.forEach((member, got) -> checkAnswer(query, eligible, member, got));
      if (query.summary != null) {
        checkSummary(query, query.summary, eligible);
      }
    }
  }

  private void checkEnd(Query query) {
    String peer = query.fact.peer();
    long due = excuses.weather().settledAfter(query.at);
    Span patience =
        new Span(query.at, ReceiptCheck.deadline(query.at, query.fact.request().getTimeout()));
    if (!patience.overlapsAny(excuses.freezes(peer))) {
      due = Math.min(due, patience.to());
    }
    if (query.endedAt > due && ledger.staysUp(peer, due)) {
      found.add(new Violation(due, Kind.UNAVAILABLE, query + " has not ended"));
    } else if (query.summary == null && ledger.staysUp(peer, query.endedAt)) {
      report(query, Kind.UNAVAILABLE, "failed");
    }
  }

  /** A member that moves meanwhile is two members to the overlay, and both may answer. */
  private void checkAnswer(Query query, List<Session> eligible, String member, List<Integer> got) {
    List<Session> stays = eligible.stream().filter(s -> s.member.equals(member)).toList();
    if (stays.isEmpty()) {
      report(query, Kind.MISDELIVERED, "was answered by " + member + ", whom it does not select");
    } else if (stays.size() == 1) {
      List<Integer> all = query.matches(stays.get(0).records);
      if (got.stream().distinct().count() < got.size()) {
        report(query, Kind.DUPLICATE, "got a record of " + member + " twice: " + got);
      } else if (got.size() > all.size() || !all.subList(0, got.size()).equals(got)) {
        report(query, Kind.MISDELIVERED, "got " + got + " from " + member + ", not " + all);
      }
    }
  }

  private void checkSummary(Query query, QuerySummary summary, List<Session> eligible) {
    Span call = new Span(query.at, query.endedAt);
    int holders = 0;
    for (Session session : eligible) {
      List<Integer> owed = query.matches(session.records);
      if (!owed.isEmpty()
          && session.selected(query.audience, call) == Selected.SURELY
          && session.isReadyAt(query.at)
          && ledger.staysOpen(session, call.to())
          && !excuses.mayHaveLapsed(session.peer, call)) {
        holders++;
        List<Integer> got = query.recordsByMember.getOrDefault(session.member, List.of());
        if (summary.getComplete() && !got.containsAll(owed)) {
          report(
              query, Kind.WRONG_SUMMARY, "was called complete without " + session + "'s records");
        }
      }
    }
    boolean stable =
        excuses.weather().isCalm(call) && eligible.stream().allMatch(s -> s.closedAt > call.to());
    boolean nobodyNamed = summary.getMissingCount() + summary.getUnreachableCount() == 0;
    boolean addsUp =
        summary.getAsked() <= eligible.size()
            && summary.getAsked() == summary.getAnswered() + summary.getMissingCount()
            && (!summary.getLimited()
                || (query.fact.request().hasMaxHops() && !summary.getComplete()))
            && (!summary.getComplete() || (nobodyNamed && summary.getAsked() >= holders));
    if (!addsUp) {
      String text = summary.toString().replaceAll("\\s+", " ");
      report(query, Kind.WRONG_SUMMARY, "does not add up: " + text + "of " + eligible.size());
    } else if (stable && !summary.getComplete() && !summary.getLimited()) {
      report(query, Kind.WRONG_SUMMARY, "was called incomplete on a stable overlay");
    }
  }

  private void report(Query query, Kind kind, String problem) {
    found.add(new Violation(Math.min(query.endedAt, ledger.end), kind, query + " " + problem));
  }
}
