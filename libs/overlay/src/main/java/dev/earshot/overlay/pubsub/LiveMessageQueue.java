package dev.earshot.overlay.pubsub;

import dev.earshot.model.request.ValidatedMessage;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One subscription's live messages. They leave by priority and then by age, and a full queue drops
 * them by preservation and then by age.
 */
final class LiveMessageQueue {

  /** The messages of one priority and one preservation, oldest first. Never empty. */
  private record Lane(int priority, int preservation, Deque<DecodedMessage> messages) {
    long oldest() {
      return messages.element().offset();
    }
  }

  private static final Comparator<Lane> OUT_FIRST =
      Comparator.<Lane>comparingInt(lane -> -lane.priority()).thenComparingLong(Lane::oldest);
  private static final Comparator<Lane> DROPPED_FIRST =
      Comparator.comparingInt(Lane::preservation).thenComparingLong(Lane::oldest);

  private final QueueMemoryBudget budget;
  private final List<Lane> lanes = new ArrayList<>(1);

  private long bytes;

  LiveMessageQueue(QueueMemoryBudget budget) {
    this.budget = budget;
  }

  boolean isEmpty() {
    return lanes.isEmpty();
  }

  /** An empty queue has room for any message. */
  boolean hasRoomFor(DecodedMessage decoded) {
    return isEmpty() || bytes + decoded.bytes() <= budget.queueLimit();
  }

  void add(DecodedMessage decoded) {
    budget.hold(decoded);
    bytes += decoded.bytes();
    laneOf(decoded).messages().add(decoded);
  }

  @Nullable DecodedMessage peek() {
    return isEmpty() ? null : Collections.min(lanes, OUT_FIRST).messages().element();
  }

  DecodedMessage remove() {
    return removeFrom(Collections.min(lanes, OUT_FIRST));
  }

  /**
   * Removes the message that is least worth keeping: one that has expired at the front of a lane,
   * or else the oldest of the lowest preservation.
   */
  DecodedMessage evict(long now) {
    for (Lane lane : lanes) {
      if (lane.messages().element().expiresAt() <= now) {
        return removeFrom(lane);
      }
    }
    return removeFrom(Collections.min(lanes, DROPPED_FIRST));
  }

  boolean isOverfull() {
    return bytes > budget.queueLimit() && hasSeveral();
  }

  boolean hasSeveral() {
    return lanes.size() > 1 || (!isEmpty() && lanes.get(0).messages().size() > 1);
  }

  void clear() {
    while (!isEmpty()) {
      removeFrom(lanes.get(0));
    }
  }

  private Lane laneOf(DecodedMessage decoded) {
    int preservation = ValidatedMessage.preservation(decoded.message());
    for (Lane lane : lanes) {
      if (lane.priority() == decoded.priority() && lane.preservation() == preservation) {
        return lane;
      }
    }
    Lane lane = new Lane(decoded.priority(), preservation, new ArrayDeque<>(4));
    lanes.add(lane);
    return lane;
  }

  private DecodedMessage removeFrom(Lane lane) {
    DecodedMessage decoded = lane.messages().remove();
    if (lane.messages().isEmpty()) {
      lanes.remove(lane);
    }
    bytes -= decoded.bytes();
    budget.release(decoded);
    return decoded;
  }
}
