package dev.earshot.overlay.pubsub;

import dev.earshot.model.request.LogCursor;
import dev.earshot.v1.GapReason;
import org.jspecify.annotations.Nullable;

/**
 * One subscription's retained messages, in the order of the log. It holds only some in memory and
 * reads the rest from the log in their turn, so it never drops one.
 */
public interface SubscriberRetainedQueue {
  /** Finds out where the log ends, and then runs {@code then}. Comes before {@link #start}. */
  void prepare(Runnable then);

  /** Takes its place in the log, and begins to queue messages. */
  void start();

  /** Queues no more. What is queued can still be removed. */
  void stop();

  /** The place up to which every selected message has been removed. */
  LogCursor cursor();

  /** Whether the entry at this offset is new to the subscription, not from before it began. */
  boolean isOwed(long offset);

  /** Takes the log's newest entry, which the subscription selects. */
  void offer(DecodedMessage newest);

  @Nullable DecodedMessage peek();

  DecodedMessage remove();

  /** Frees memory by keeping only the next message. The rest are read again in their turn. */
  void rewind();

  void clear();

  /** What a queue needs of its subscription. */
  interface Subscriber {
    boolean selects(DecodedMessage decoded);

    /** The queue has one more message. */
    void onQueued();

    void gap(GapReason reason, String detail);
  }

  /** Makes the queue of a new subscription. */
  interface Factory {
    /** The queue replays the log from the cursor, or starts at its end if that is null. */
    SubscriberRetainedQueue newQueue(Subscriber subscriber, @Nullable LogCursor from);
  }
}
