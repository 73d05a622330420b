package dev.earshot.runtime.space;

import dev.earshot.model.Refusal;
import dev.earshot.overlay.SpaceNode;
import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.overlay.host.Scheduler;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.function.Consumer;
import java.util.function.Function;

/** Holds requests, in order and for a limited time, until this peer has joined their space. */
final class RequestsAwaitingJoin {
  static final long TIMEOUT_MILLIS = 5_000;
  static final int CAPACITY = 10_000;

  private record Waiter(ReplyCallback<SpaceNode> reply, Scheduler.Timer deadline) {}

  private final Scheduler scheduler;
  private final Function<String, Refusal> whyLate;
  private final Map<String, Queue<Waiter>> bySpace = new HashMap<>();
  private int size;

  RequestsAwaitingJoin(Scheduler scheduler, Function<String, Refusal> whyLate) {
    this.scheduler = scheduler;
    this.whyLate = whyLate;
  }

  void add(String space, ReplyCallback<SpaceNode> reply) {
    if (size == CAPACITY) {
      reply.fail(
          new Refusal(
              Refusal.Kind.EXHAUSTED,
              CAPACITY + " requests are already waiting for this peer to join their spaces"));
      return;
    }
    size++;
    Scheduler.Timer deadline = scheduler.schedule(TIMEOUT_MILLIS, () -> expireOldest(space));
    bySpace.computeIfAbsent(space, name -> new ArrayDeque<>()).add(new Waiter(reply, deadline));
  }

  boolean holds(String space) {
    return bySpace.containsKey(space);
  }

  List<String> spaces() {
    return List.copyOf(bySpace.keySet());
  }

  /** Hands over a space's requests, oldest first. */
  void release(String space, Consumer<ReplyCallback<SpaceNode>> outcome) {
    Queue<Waiter> waiters = bySpace.remove(space);
    if (waiters != null) {
      size -= waiters.size();
      waiters.forEach(waiter -> waiter.deadline().cancel());
      waiters.forEach(waiter -> outcome.accept(waiter.reply()));
    }
  }

  private void expireOldest(String space) {
    Queue<Waiter> waiters = bySpace.get(space);
    if (waiters != null) {
      Waiter oldest = waiters.remove();
      size--;
      if (waiters.isEmpty()) {
        bySpace.remove(space);
      }
      oldest.reply().fail(whyLate.apply(space));
    }
  }
}
