package dev.earshot.sim.check;

import static dev.earshot.sim.history.VirtualTime.NEVER;

import dev.earshot.sim.check.SessionHistory.Selected;
import dev.earshot.sim.check.Violation.Kind;
import dev.earshot.sim.history.VirtualTime;
import dev.earshot.v1.GapReason;
import java.util.List;

/**
 * Works out which deliveries promises 2 and 3 require, and finds those that did not happen. A
 * message falls due once the weather has settled after it, and is owed to whoever is still there.
 */
final class LossCheck {
  /** Nobody announces a postponed message whose origin is gone, so peers may have to poll. */
  private static final long POLLING_ALLOWANCE = VirtualTime.seconds(10);

  private final HistoryIndex index;
  private final FaultEffects effects;
  private final List<Violation> found;
  private long expected;

  LossCheck(HistoryIndex index, FaultEffects effects, List<Violation> found) {
    this.index = index;
    this.effects = effects;
    this.found = found;
  }

  /** Returns how many deliveries were required. */
  long run() {
    for (MessageHistory sent : index.messages.values()) {
      if (sent.confirmed && sent.isRetained()) {
        long start = sent.validFrom() + (sent.isPostponed() ? POLLING_ALLOWANCE : 0);
        long due = effects.weatherWithCache().settledAfter(start);
        index.subscribers.values().forEach(sessions -> checkRetained(sent, due, sessions));
      } else if (sent.confirmed) {
        long due = effects.weather().settledAfter(sent.at);
        if (index.staysUp(sent.peer(), due) && due < sent.validUntil()) {
          index.subscriptions.forEach(
              session -> checkLive(sent, new TimeInterval(sent.at, due), session));
        }
      }
    }
    return expected;
  }

  private void checkLive(MessageHistory sent, TimeInterval journey, SessionHistory session) {
    if (!index.staysOpen(session, journey.to())
        || session.selected(sent, journey) != Selected.SURELY
        || !session.isReadyAt(sent.at)) {
      return;
    }
    if (session.deliveredAt.containsKey(sent) || !isExcused(session, journey)) {
      require(sent, session, session.deliveredAt.getOrDefault(sent, NEVER), journey.to());
    }
  }

  /** The cause must be one that could have struck while this message was on its way. */
  private boolean isExcused(SessionHistory session, TimeInterval journey) {
    return session.gaps.stream()
        .filter(gap -> journey.contains(gap.at()))
        .anyMatch(
            gap ->
                switch (gap.reason()) {
                  case GAP_REASON_LAPSED ->
                      effects.mayHaveLapsed(session.peer, new TimeInterval(gap.at(), gap.at()));
                  case GAP_REASON_OVERFLOW ->
                      effects.mayOverflowQueue(session, gap.at())
                          || effects.mayOverflowOutbox(session.peer, gap.at());
                  default -> false;
                });
  }

  /** Owed in the first session that lasts long enough, unless an earlier one has had it. */
  private void checkRetained(
      MessageHistory sent, long dueAtEarliest, List<SessionHistory> sessions) {
    boolean covered = false;
    long deliveredAt = NEVER;
    for (SessionHistory session : sessions) {
      covered |=
          session.request.getFrom().equals("earliest")
              || (!session.readies.isEmpty() && session.readies.get(0) < sent.at);
      if (session.closedAt < sent.at) {
        continue;
      }
      deliveredAt = Math.min(deliveredAt, session.deliveredAt.getOrDefault(sent, NEVER));
      long due =
          session.openedAt <= sent.at
              ? dueAtEarliest
              : Math.max(dueAtEarliest, effects.weatherWithCache().settledAfter(session.openedAt));
      if (!covered || session.selected(sent, new TimeInterval(sent.at, due)) != Selected.SURELY) {
        return;
      }
      if (index.staysOpen(session, due)) {
        if (due < sent.validUntil()) {
          require(sent, session, deliveredAt, due);
        } else if (deliveredAt == NEVER) {
          checkToldOfExpiry(sent, sessions, session);
        }
        return;
      }
    }
  }

  /** Promise 6, for a cursor older than the log. */
  private void checkToldOfExpiry(
      MessageHistory sent, List<SessionHistory> sessions, SessionHistory resumed) {
    TimeInterval since = new TimeInterval(sent.at, NEVER);
    // The first cursor comes with the first ready, and is past whatever had expired by then.
    long firstCursorAt =
        sessions.stream().flatMap(s -> s.readies.stream()).findFirst().orElse(NEVER);
    boolean owed =
        resumed.isResumed()
            && !sent.message.hasTtl()
            && sessions.stream()
                .noneMatch(s -> s.hasGap(GapReason.GAP_REASON_CURSOR_EXPIRED, since))
            && new TimeInterval(firstCursorAt, resumed.openedAt).contains(sent.retainedUntil())
            && index.messages.values().stream()
                .filter(other -> other.committedAt < sent.committedAt)
                .allMatch(other -> other.retainedUntil() < resumed.openedAt);
    if (owed) {
      String problem = resumed + " resumed after " + sent + " had left the log, and got no gap";
      found.add(new Violation(resumed.openedAt, Kind.WRONG_GAP, problem));
    }
  }

  private void require(MessageHistory sent, SessionHistory session, long deliveredAt, long due) {
    expected++;
    if (deliveredAt > due) {
      String ever = deliveredAt == NEVER ? "" : "; it came at " + VirtualTime.format(deliveredAt);
      String problem = session + " lacked " + sent + " when it was due" + ever;
      found.add(new Violation(due, Kind.LOST, problem));
    }
  }
}
