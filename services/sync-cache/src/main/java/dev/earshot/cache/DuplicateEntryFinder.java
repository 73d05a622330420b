package dev.earshot.cache;

import com.google.protobuf.ByteString;
import dev.earshot.kit.store.Sql;
import dev.earshot.wire.cache.NewEntry;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Finds the entries of an append that are stored already. A damaged copy does not count. */
record DuplicateEntryFinder(Sql sql, long log, long nowMillis) {
  /** What a peer adds to a message may differ a little from one publish to the next. */
  private static final int SLACK_BYTES = 2_048;

  /** A row with the id. Its offset is 0 while it waits. */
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
    // A far larger copy is another message, and is left unread: that bounds the work by the
    // request.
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
    offsets.putAll(stored.soundOffsets(log, toRead, nowMillis));
    waiting.soundIds(toRead).forEach(id -> offsets.put(id, 0L));
    return offsets;
  }

  /** New ids mostly sort after all that are stored, and one query then clears the whole batch. */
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
