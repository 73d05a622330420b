package dev.earshot.overlay.retained;

import dev.earshot.v1.Message;
import java.util.List;

/**
 * Part of the retained log, for a client that reads it page by page without subscribing. It holds
 * what a subscription with no attributes would get. Unlike a replay, it tells where the log ends.
 *
 * @param damaged the offsets whose messages the store has lost, whoever they were for
 * @param through the next page is after this offset
 * @param head the log's last offset
 */
public record LogPage(List<Item> items, List<Long> damaged, long through, long head) {
  /** A retained message that is still valid. */
  public record Item(long offset, Message message) {}
}
