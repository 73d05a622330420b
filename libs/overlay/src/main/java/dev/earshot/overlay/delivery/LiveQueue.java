package dev.earshot.overlay.delivery;

import dev.earshot.model.request.CheckedMessage;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One subscription's live messages: out by priority, and dropped by preservation, then by age. */
final class LiveQueue {

  /** The messages of one priority and one preservation, oldest first. Never empty. */
  private record Lane(int priority, int preservation, Deque<Envelope> slots) {
    long oldest() {
      return slots.element().offset;
    }
  }

  private static final Comparator<Lane> OUT_FIRST =
      Comparator.<Lane>comparingInt(lane -> -lane.priority()).thenComparingLong(Lane::oldest);
  private static final Comparator<Lane> DROPPED_FIRST =
      Comparator.comparingInt(Lane::preservation).thenComparingLong(Lane::oldest);

  private final QueueBudget budget;
  private final List<Lane> lanes = new ArrayList<>(1);

  private long bytes;

  LiveQueue(QueueBudget budget) {
    this.budget = budget;
  }

  boolean isEmpty() {
    return lanes.isEmpty();
  }

  /** An empty queue has room for any message. */
  boolean hasRoomFor(Envelope envelope) {
    return isEmpty() || bytes + envelope.bytes <= budget.limit();
  }

  void add(Envelope envelope) {
    budget.hold(envelope);
    bytes += envelope.bytes;
    laneOf(envelope).slots().add(envelope);
  }

  @Nullable Envelope peek() {
    return isEmpty() ? null : Collections.min(lanes, OUT_FIRST).slots().element();
  }

  Envelope remove() {
    return removeFrom(Collections.min(lanes, OUT_FIRST));
  }

  /** Removes the message that is least worth keeping: an expired one if that is next in a lane. */
  Envelope evict(long now) {
    for (Lane lane : lanes) {
      if (lane.slots().element().expiresAt <= now) {
        return removeFrom(lane);
      }
    }
    return removeFrom(Collections.min(lanes, DROPPED_FIRST));
  }

  boolean isOverfull() {
    return bytes > budget.limit() && hasSeveral();
  }

  boolean hasSeveral() {
    return lanes.size() > 1 || (!isEmpty() && lanes.get(0).slots().size() > 1);
  }

  void clear() {
    while (!isEmpty()) {
      removeFrom(lanes.get(0));
    }
  }

  private Lane laneOf(Envelope envelope) {
    int preservation = CheckedMessage.preservation(envelope.message);
    for (Lane lane : lanes) {
      if (lane.priority() == envelope.priority() && lane.preservation() == preservation) {
        return lane;
      }
    }
    Lane lane = new Lane(envelope.priority(), preservation, new ArrayDeque<>(4));
    lanes.add(lane);
    return lane;
  }

  private Envelope removeFrom(Lane lane) {
    Envelope envelope = lane.slots().remove();
    if (lane.slots().isEmpty()) {
      lanes.remove(lane);
    }
    bytes -= envelope.bytes;
    budget.release(envelope);
    return envelope;
  }
}
