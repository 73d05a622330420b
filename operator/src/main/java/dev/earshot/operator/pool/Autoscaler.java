package dev.earshot.operator.pool;

import dev.earshot.operator.resource.DurationFormat;
import dev.earshot.operator.resource.PeerPoolSpec.Autoscaling;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Sizes pools by their members. It scales up at once, and down only to the largest size needed
 * within the stabilisation window.
 */
final class Autoscaler {
  /**
   * Far longer than the period of the reconciles, so only the history of a pool that is no longer
   * autoscaled is dropped.
   */
  private static final Duration FORGET_AFTER = Duration.ofMinutes(2);

  private record Recommendation(Instant time, int peers) {}

  /**
   * For each pool, a sliding-window maximum as a monotonic queue: the largest and oldest need
   * first.
   */
  private final Map<String, Deque<Recommendation>> recent = new HashMap<>();

  synchronized int size(
      String pool, Autoscaling rule, int present, MemberCounter.Count count, Instant now) {
    recent.values().removeIf(needs -> needs.getLast().time().plus(FORGET_AFTER).isBefore(now));
    // With no history, as after a restart, the present size may have been needed a moment ago.
    Deque<Recommendation> needs =
        recent.computeIfAbsent(
            pool, unused -> new ArrayDeque<>(List.of(new Recommendation(now, present))));

    long forMembers = (count.members() + rule.membersPerPeer() - 1) / rule.membersPerPeer();
    // A peer that did not answer may hold any number of members.
    int needed = within(rule, count.complete() ? forMembers : Math.max(forMembers, present));

    Instant horizon = now.minus(DurationFormat.parse(rule.scaleDownAfter()));
    needs.removeIf(need -> need.peers() <= needed || !need.time().isAfter(horizon));
    needs.addLast(new Recommendation(now, needed));
    return within(rule, Math.max(needed, Math.min(present, needs.getFirst().peers())));
  }

  private static int within(Autoscaling rule, long peers) {
    return (int) Math.max(rule.minReplicas(), Math.min(rule.maxReplicas(), peers));
  }
}
