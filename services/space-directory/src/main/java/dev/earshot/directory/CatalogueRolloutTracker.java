package dev.earshot.directory;

import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Deque;
import java.util.HashSet;
import java.util.Iterator;
import java.util.Set;
import java.util.concurrent.CompletableFuture;

/** Tracks stored changes to the catalogue until every peer has applied them, or time runs out. */
final class CatalogueRolloutTracker {
  static final long TIMEOUT_MILLIS = 8_000;

  /**
   * A change that peers have yet to apply.
   *
   * @param versions the catalogue versions that include the change: its own and all that have
   *     followed
   */
  private record Rollout(
      Set<String> versions,
      Set<String> awaited,
      long deadlineMillis,
      CompletableFuture<Void> done) {}

  private final Deque<Rollout> pending = new ArrayDeque<>();

  CompletableFuture<Void> start(String version, Collection<String> peerIds, long nowMillis) {
    var rollout =
        new Rollout(
            new HashSet<>(Set.of(version)),
            new HashSet<>(peerIds),
            nowMillis + TIMEOUT_MILLIS,
            new CompletableFuture<>());
    pending.add(rollout);
    finishDue(nowMillis);
    return rollout.done();
  }

  void onNewVersion(String version) {
    pending.forEach(rollout -> rollout.versions().add(version));
  }

  void onApplied(String peerId, String version) {
    for (Rollout rollout : pending) {
      if (rollout.versions().contains(version)) {
        rollout.awaited().remove(peerId);
      }
    }
  }

  void onGone(String peerId) {
    pending.forEach(rollout -> rollout.awaited().remove(peerId));
  }

  void finishDue(long nowMillis) {
    for (Iterator<Rollout> each = pending.iterator(); each.hasNext(); ) {
      Rollout rollout = each.next();
      if (rollout.awaited().isEmpty() || nowMillis >= rollout.deadlineMillis()) {
        each.remove();
        rollout.done().complete(null);
      }
    }
  }
}
