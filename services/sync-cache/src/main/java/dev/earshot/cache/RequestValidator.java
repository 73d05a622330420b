package dev.earshot.cache;

import dev.earshot.kit.store.StoreLimit;
import dev.earshot.model.InputLimit;
import dev.earshot.model.Refusal;
import dev.earshot.wire.cache.AppendRequest;
import dev.earshot.wire.cache.NewEntry;
import dev.earshot.wire.cache.ReadRequest;
import dev.earshot.wire.common.SpaceId;
import java.util.List;

/** Refuses malformed requests before they take a place in a queue. */
final class RequestValidator {
  private static final StoreLimit ENTRIES =
      StoreLimit.onRequest("number of entries", 10_000, "entries");

  /** Well above what peers accept, as they add to a message after they have checked it. */
  private static final StoreLimit MESSAGE =
      StoreLimit.onRequest("entry size", 2L * InputLimit.MESSAGE.max(), "bytes");

  private static final StoreLimit HEADS = StoreLimit.onRequest("number of logs", 1_024, "logs");

  private RequestValidator() {}

  static void checkHeads(List<ReadRequest> reads) {
    HEADS.check(reads.size());
    for (ReadRequest read : reads) {
      check(read.getSpace());
      if (read.getMaxBytes() != 0) {
        throw Refusal.invalid("a read of several logs cannot ask for entries");
      }
    }
  }

  static void check(SpaceId space) {
    if (space.getName().isEmpty()) {
      throw Refusal.invalid("the request names no space");
    }
    InputLimit.NAME.check(space.getName());
  }

  static void check(AppendRequest request) {
    check(request.getSpace());
    ENTRIES.check(request.getEntriesCount());
    for (NewEntry entry : request.getEntriesList()) {
      if (entry.getId().isEmpty() || entry.getMessage().isEmpty()) {
        throw Refusal.invalid("an entry has no id or no message");
      }
      if (entry.getRetainMillis() == 0) {
        throw Refusal.invalid("an entry must be retained for at least 1 ms");
      }
      InputLimit.ID.check(entry.getId());
      MESSAGE.check(entry.getMessage().size());
    }
  }
}
