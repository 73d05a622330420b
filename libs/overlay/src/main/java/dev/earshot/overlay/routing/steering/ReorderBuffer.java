package dev.earshot.overlay.routing.steering;

import dev.earshot.wire.steering.ControlMessage;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Consumer;

/**
 * Puts each sender's control messages back in the order of their sending. Each message names its
 * predecessor, and waits here if it has overtaken that one.
 */
final class ReorderBuffer {
  /** A message overtakes another only when a link begins or ends a detour, and not by long. */
  private static final int MAX_WAIT_TICKS = 1;

  private static final int MAX_WAITING = 1_024;

  /** A sender names only a predecessor that it still waits for, and it has given up by then. */
  private static final int REMEMBER_TICKS = 2 * RoutingStructureContext.TIMEOUT_SECONDS;

  private record Delivered(long number, long atTick) {}

  private record MessageId(String peerId, long number) {}

  private record Waiting(ControlMessage message, long sinceTick) {}

  private final Runnable onLoss;
  private final Map<String, Delivered> lastBySender = new HashMap<>();
  private final Map<MessageId, Waiting> byPredecessor = new HashMap<>();
  private long ticks;

  /** {@code onLoss} runs when a message is dropped because its predecessor has not come. */
  ReorderBuffer(Runnable onLoss) {
    this.onLoss = onLoss;
  }

  /** Delivers the message if it is its sender's next, and then those that waited for it. */
  void accept(String senderId, ControlMessage message, Consumer<ControlMessage> deliver) {
    Delivered last = lastBySender.get(senderId);
    long predecessor = message.getFollows();
    if (predecessor != 0 && (last == null || last.number() != predecessor)) {
      if (byPredecessor.size() < MAX_WAITING) {
        byPredecessor.put(new MessageId(senderId, predecessor), new Waiting(message, ticks));
      } else {
        onLoss.run();
      }
      return;
    }
    ControlMessage next = message;
    while (next != null) {
      lastBySender.put(senderId, new Delivered(next.getNumber(), ticks));
      deliver.accept(next);
      Waiting successor = byPredecessor.remove(new MessageId(senderId, next.getNumber()));
      next = successor == null ? null : successor.message();
    }
  }

  void tick() {
    ticks++;
    lastBySender.values().removeIf(last -> ticks - last.atTick() > REMEMBER_TICKS);
    if (byPredecessor.values().removeIf(waiting -> ticks - waiting.sinceTick() > MAX_WAIT_TICKS)) {
      onLoss.run();
    }
  }
}
