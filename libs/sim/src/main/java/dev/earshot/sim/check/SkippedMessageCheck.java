package dev.earshot.sim.check;

import static dev.earshot.v1.GapReason.GAP_REASON_LAPSED;
import static dev.earshot.v1.GapReason.GAP_REASON_OVERFLOW;

import dev.earshot.sim.check.SessionHistory.Delivery;
import dev.earshot.sim.check.SessionHistory.Selected;
import dev.earshot.sim.check.Violation.Kind;
import dev.earshot.sim.history.VirtualTime;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Checks that whoever gets a message has had each earlier one of its order key, or a gap, unless
 * that one had expired. The rule needs no deadline, so it holds during any fault, and also for the
 * messages of an origin that has died.
 */
final class SkippedMessageCheck {
  /** Peers compare no clocks, so they end a ttl or a retention early by about some round trips. */
  private static final long EARLY_EXPIRY = VirtualTime.millis(300);

  private final HistoryIndex index;
  private final List<Violation> found;

  /** Each accepted message's predecessor in its order key, if it has one. */
  private final Map<MessageHistory, MessageHistory> predecessors = new HashMap<>();

  SkippedMessageCheck(HistoryIndex index, BestEffortTopics bestEffort, List<Violation> found) {
    this.index = index;
    this.found = found;
    Map<MessageHistory.OrderKey, MessageHistory> latest = new HashMap<>();
    index.messages.values().stream()
        .filter(it -> it.wasAccepted() && !it.isPostponed() && !bestEffort.includes(it))
        // An append that timed out can reach the log after a later one, and the log's order counts.
        .sorted(Comparator.comparingLong(it -> it.isRetained() ? it.committedAt : it.at))
        .forEachOrdered(
            message -> {
              MessageHistory previous = latest.put(message.orderKey, message);
              if (previous != null) {
                predecessors.put(message, previous);
              }
            });
  }

  void run() {
    index.subscribers.values().forEach(this::checkSubscriber);
  }

  private void checkSubscriber(List<SessionHistory> sessions) {
    Set<MessageHistory> judged = new HashSet<>();
    for (int i = 0; i < sessions.size(); i++) {
      SessionHistory session = sessions.get(i);
      for (Delivery delivery : session.deliveries) {
        judged.add(delivery.message());
        MessageHistory earlier = predecessors.get(delivery.message());
        for (; earlier != null && judged.add(earlier); earlier = predecessors.get(earlier)) {
          if (wasSkipped(earlier, sessions.subList(0, i + 1), delivery.at())) {
            String problem =
                "%s got %s, but neither %s nor a gap before it"
                    .formatted(session, delivery.message(), earlier);
            found.add(new Violation(delivery.at(), Kind.SKIPPED, problem));
          }
        }
      }
    }
  }

  /** Takes the subscriber's sessions up to the one that got a later message, at that instant. */
  private static boolean wasSkipped(
      MessageHistory message, List<SessionHistory> sessions, long successorAt) {
    TimeInterval wait = new TimeInterval(message.at, successorAt);
    SessionHistory last = sessions.get(sessions.size() - 1);
    // One that comes later is out of order, which DeliveryCheck reports.
    if (last.deliveredAt.containsKey(message)
        || message.availableUntil() - EARLY_EXPIRY <= successorAt) {
      return false;
    }
    if (!message.isRetained()) {
      return last.isReadyAt(message.at)
          && last.selected(message, wait) == Selected.SURELY
          && !last.hasGap(GAP_REASON_OVERFLOW, wait)
          && !last.hasGap(GAP_REASON_LAPSED, wait);
    }
    // A retained message follows its subscriber to other peers, and no gap stands for one that is
    // still in the log.
    return sessions.stream().anyMatch(session -> session.startsBefore(message))
        && sessions.stream()
            .filter(session -> session.closedAt > message.at)
            .allMatch(session -> session.selected(message, wait) == Selected.SURELY);
  }
}
