package dev.earshot.overlay.routing.steering;

import com.google.protobuf.ByteString;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.steering.ControlMessage;
import dev.earshot.wire.steering.Done;
import dev.earshot.wire.steering.SteeringFrame;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Tells when a piece of work, and all the work that it caused on other peers, is done.
 *
 * <p>This is the Dijkstra–Scholten algorithm, with a node of the tree for each control message. A
 * peer acknowledges a message once it has handled it, and all the messages that it sent in doing so
 * have been acknowledged. Nothing is sent twice: a message that may be lost is a fault, and the
 * structure is repaired.
 */
final class TerminationDetector {
  /** The handling of one control message, or of one batch of declarations. */
  private static final class Work {
    final Runnable whenDone;

    /** Its unacknowledged messages and deferred steps, and its first step until that has run. */
    int deficit = 1;

    Work(Runnable whenDone) {
      this.whenDone = whenDone;
    }
  }

  /**
   * An unacknowledged message, or a deferred step.
   *
   * @param work what waits for it; null if it arose outside any work, as repairs do
   * @param peerId the message's receiver; null for a deferred step
   */
  private record Pending(@Nullable Work work, @Nullable String peerId, long sinceTick) {}

  private final BiConsumer<Peer, SteeringFrame.Builder> send;
  private final Runnable onStall;

  /** By number, and so the oldest first. */
  private final Map<Long, Pending> pending = new LinkedHashMap<>();

  private final Map<String, Long> lastUnacknowledgedTo = new HashMap<>();
  private @Nullable Work running;
  private long lastNumber;
  private long ticks;
  private long changes;

  /** {@code onStall} runs before a step that was deferred for too long is given up. */
  TerminationDetector(BiConsumer<Peer, SteeringFrame.Builder> send, Runnable onStall) {
    this.send = send;
    this.onStall = onStall;
  }

  boolean isBusy() {
    return !pending.isEmpty();
  }

  /** Grows with each step and each message, so that two polls can tell that nothing happened. */
  long changes() {
    return changes;
  }

  /** Runs a step as a new piece of work. If it sends and defers nothing, it is done at once. */
  void run(Runnable step, Runnable whenDone) {
    changes++;
    runStepOf(new Work(whenDone), step);
  }

  /** Runs the handler of a control message, and acknowledges the message when that work is done. */
  void handle(Peer from, ControlMessage message, Runnable handler) {
    Done done = Done.newBuilder().setNumber(message.getNumber()).build();
    run(handler, () -> send.accept(from, SteeringFrame.newBuilder().setDone(done)));
  }

  /** Sends a control message, which the running work then waits for. */
  void send(Peer to, ByteString body) {
    long number = addPending(to.getId());
    Long follows = lastUnacknowledgedTo.put(to.getId(), number);
    ControlMessage.Builder message =
        ControlMessage.newBuilder().setNumber(number).setFollows(follows == null ? 0 : follows);
    send.accept(to, SteeringFrame.newBuilder().setControl(message.setBody(body)));
  }

  /** Keeps the running work open until the result has been given a step, and has run it. */
  Consumer<Runnable> defer() {
    long number = addPending(null);
    return step -> {
      changes++;
      Pending deferred = pending.remove(number);
      runStepOf(deferred == null ? null : deferred.work(), step);
    };
  }

  void onDone(Peer from, Done done) {
    if (pending.containsKey(done.getNumber())) {
      lastUnacknowledgedTo.remove(from.getId(), done.getNumber());
      stopWaitingFor(done.getNumber());
    }
  }

  boolean awaits(String peerId) {
    return pending.values().stream().anyMatch(each -> peerId.equals(each.peerId()));
  }

  /**
   * Counts the messages to a peer as done. Steering must be suspended first: then each
   * acknowledgement that follows carries the new term, and nobody takes it for a success.
   */
  void giveUpOn(String peerId) {
    lastUnacknowledgedTo.remove(peerId);
    for (Map.Entry<Long, Pending> entry : new ArrayList<>(pending.entrySet())) {
      if (peerId.equals(entry.getValue().peerId())) {
        stopWaitingFor(entry.getKey());
      }
    }
  }

  /** Gives up deferred steps that are overdue, and returns the peers whose answers are. */
  Set<String> tick() {
    ticks++;
    Set<String> overduePeers = new LinkedHashSet<>();
    for (Map.Entry<Long, Pending> entry : new ArrayList<>(pending.entrySet())) {
      Pending oldest = entry.getValue();
      if (ticks - oldest.sinceTick() <= RoutingStructureContext.TIMEOUT_SECONDS) {
        break;
      }
      if (oldest.peerId() == null) {
        onStall.run();
        stopWaitingFor(entry.getKey());
      } else {
        overduePeers.add(oldest.peerId());
      }
    }
    return overduePeers;
  }

  /** Forgets all open work, so that a replaced structure cannot acknowledge any of it later. */
  void close() {
    pending.clear();
  }

  private long addPending(@Nullable String peerId) {
    changes++;
    if (running != null) {
      running.deficit++;
    }
    pending.put(++lastNumber, new Pending(running, peerId, ticks));
    return lastNumber;
  }

  private void stopWaitingFor(long number) {
    Pending removed = pending.remove(number);
    if (removed != null) {
      countDown(removed.work());
    }
  }

  private void runStepOf(@Nullable Work work, Runnable step) {
    Work outer = running;
    running = work;
    try {
      step.run();
    } finally {
      running = outer;
    }
    countDown(work);
  }

  private static void countDown(@Nullable Work work) {
    if (work != null && --work.deficit == 0) {
      work.whenDone.run();
    }
  }
}
