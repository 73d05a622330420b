/**
 * Publishing and subscribing: sends live messages and tracks their receipts, matches arriving
 * messages to this peer's subscriptions, and keeps each subscription's bounded queue.
 *
 * <p>A subscription gets its retained messages from a {@code SubscriberRetainedQueue}, which the
 * package {@code retained} implements.
 */
@NullMarked
package dev.earshot.overlay.pubsub;

import org.jspecify.annotations.NullMarked;
