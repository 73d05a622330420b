package dev.earshot.cache;

import com.google.protobuf.ByteString;
import dev.earshot.kit.store.SqlExecutor;
import dev.earshot.wire.cache.NewEntry;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Finds the entries of an append whose ids are already stored, so that publishing an id again
 * delivers nothing new. A corrupt copy does not count.
 */
record DuplicateEntryFinder(SqlExecutor sql, long log, long nowMillis) {
  /** What a peer adds to a message may differ a little from one publish to the next. */
  private static final int SLACK_BYTES = 2_048;

  /** A stored row with the same id. Its offset is 0 if it is a delayed entry. */
  record Copy(ByteString id, long offset, long bytes) {}

  /** The offsets of the originals, by id. */
  Map<ByteString, Long> among(List<NewEntry> entries) {
    var stored = new EntryTable(sql);
    var waiting = new DelayedEntryTable(sql);
    List<byte[]> keys = entries.stream().map(entry -> EntryTable.idKey(log, entry)).toList();
    List<Copy> copies = new ArrayList<>(stored.copies(possiblyIn("entry", keys), nowMillis));
    copies.addAll(waiting.copies(possiblyIn("waiting", keys)));
    Map<ByteString, Long> offsets = new HashMap<>();
    if (copies.isEmpty()) {
      return offsets;
    }
    // A much larger copy counts as a duplicate without being read and verified. That keeps the work
    // in proportion to the size of the request.
    Map<ByteString, Long> sizes = new HashMap<>();
    entries.forEach(entry -> sizes.put(entry.getIdBytes(), StorageUsage.charge(entry)));
    copies.stream()
        .filter(copy -> copy.bytes() > sizes.getOrDefault(copy.id(), 0L) + SLACK_BYTES)
        .forEach(copy -> offsets.put(copy.id(), copy.offset()));
    List<byte[]> toRead =
        copies.stream()
            .map(Copy::id)
            .distinct()
            .filter(id -> !offsets.containsKey(id))
            .map(id -> EntryTable.idKey(log, id))
            .toList();
    offsets.putAll(stored.intactOffsets(log, toRead, nowMillis));
    waiting.intactIds(toRead).forEach(id -> offsets.put(id, 0L));
    return offsets;
  }

  /**
   * The keys that may be in the table. New ids usually sort after all stored ones, so one query
   * rules out the whole batch.
   */
  private List<byte[]> possiblyIn(String table, List<byte[]> keys) {
    if (keys.size() < 2) {
      return keys;
    }
    Comparator<byte[]> order = Arrays::compareUnsigned;
    return sql.find(
            "SELECT id_key FROM "
                + table
                + " WHERE id_key BETWEEN ? AND ? ORDER BY id_key DESC LIMIT 1",
            row -> row.getBytes(1),
            Collections.min(keys, order),
            Collections.max(keys, order))
        .map(highest -> keys.stream().filter(key -> order.compare(key, highest) <= 0).toList())
        .orElse(List.of());
  }
}
