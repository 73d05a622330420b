package dev.earshot.cache;

import com.google.common.math.LongMath;
import com.google.common.primitives.Bytes;
import com.google.common.primitives.Longs;
import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import dev.earshot.cache.DuplicateEntryFinder.Copy;
import dev.earshot.cache.OffsetRangeTable.Range;
import dev.earshot.kit.store.RowChecksum;
import dev.earshot.kit.store.SqlExecutor;
import dev.earshot.wire.cache.Entry;
import dev.earshot.wire.cache.NewEntry;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The SQL table {@code entry}: the retained messages that have an offset in their log. */
record EntryTable(SqlExecutor sql) {

  /**
   * The log and the id as one key, which leaves a query planner one index to choose. Ids that grow
   * with time, as generated ones do, keep a commit's writes to that index on a few pages.
   */
  static byte[] idKey(long log, NewEntry entry) {
    return idKey(log, entry.getIdBytes());
  }

  static byte[] idKey(long log, ByteString id) {
    return Bytes.concat(Longs.toByteArray(log), id.toByteArray());
  }

  static ByteString idOf(byte[] idKey) {
    return ByteString.copyFrom(idKey).substring(Long.BYTES);
  }

  /** The rows with those ids that are still retained. */
  List<Copy> copies(List<byte[]> idKeys, long nowMillis) {
    return sql
        .listAmong(
            "SELECT id_key, log_offset, length(message), expires_at FROM entry WHERE id_key IN",
            row ->
                row.getLong(4) > nowMillis
                    ? Optional.of(new Copy(idOf(row.getBytes(1)), row.getLong(2), row.getLong(3)))
                    : Optional.<Copy>empty(),
            idKeys)
        .stream()
        .flatMap(Optional::stream)
        .toList();
  }

  /**
   * Reads the rows with those ids, and returns the offsets of those that are intact and retained.
   */
  Map<ByteString, Long> intactOffsets(long log, List<byte[]> idKeys, long nowMillis) {
    Map<ByteString, Long> offsets = new HashMap<>();
    for (Map.Entry<ByteString, Entry> each :
        sql.listAmong(
            "SELECT log_offset, id_key, expires_at, valid_until, checksum, message FROM entry WHERE id_key IN",
            row -> Map.entry(idOf(row.getBytes(2)), entryOf(log, row, nowMillis)),
            idKeys)) {
      Entry entry = each.getValue();
      if (entry.getMessage().isEmpty()) {
        sql.reportDamage(
            "entry %d of a log was changed, and is published again".formatted(entry.getOffset()));
      } else if (entry.getRetainedForMillis() > 0) {
        offsets.put(each.getKey(), entry.getOffset());
      }
    }
    return offsets;
  }

  /** Gives the entries the offsets that follow {@code head}. */
  void insert(long log, long head, List<NewEntry> entries, long nowMillis) {
    List<List<?>> rows = new ArrayList<>();
    List<Range> ranges = new ArrayList<>();
    long offset = head;
    for (NewEntry entry : entries) {
      offset++;
      byte[] id = idKey(log, entry);
      byte[] message = entry.getMessage().toByteArray();
      long expiresAt = after(nowMillis, entry.getRetainMillis());
      Long validUntil = entry.hasTtlMillis() ? after(nowMillis, entry.getTtlMillis()) : null;
      long checksum = RowChecksum.of(log, offset, id, expiresAt, validUntil, message);
      rows.add(Arrays.asList(log, offset, id, expiresAt, validUntil, checksum, message));
      ranges.add(new Range(log, offset, offset, StorageUsage.charge(entry), expiresAt));
    }
    sql.insertAll(
        "INSERT INTO entry (log, log_offset, id_key, expires_at, valid_until, checksum, message) VALUES",
        rows);
    new OffsetRangeTable(sql).insert(ranges);
  }

  Optional<Long> firstRetained(long log, long nowMillis) {
    return sql.findNumber(
        "SELECT log_offset FROM entry WHERE log = ? AND expires_at > ? ORDER BY log_offset LIMIT 1",
        log,
        nowMillis);
  }

  /** The first entries of the range that are retained. One that is damaged has only its offset. */
  List<Entry> read(long log, long after, long through, long limit, long nowMillis) {
    return sql.list(
        """
        SELECT log_offset, id_key, expires_at, valid_until, checksum, message FROM entry
        WHERE log = ? AND log_offset > ? AND log_offset <= ? AND expires_at > ?
        ORDER BY log_offset LIMIT ?
        """,
        row -> entryOf(log, row, nowMillis),
        log,
        after,
        through,
        nowMillis,
        limit);
  }

  private static Entry entryOf(long log, ResultSet row, long nowMillis) throws SQLException {
    long offset = row.getLong(1);
    long expiresAt = row.getLong(3);
    Long validUntil = row.getObject(4) == null ? null : row.getLong(4);
    byte[] message = row.getBytes(6);
    var entry = Entry.newBuilder().setOffset(offset);
    if (row.getLong(5)
        == RowChecksum.of(log, offset, row.getBytes(2), expiresAt, validUntil, message)) {
      entry
          .setRetainedForMillis(expiresAt - nowMillis)
          .setMessage(UnsafeByteOperations.unsafeWrap(message));
      if (validUntil != null) {
        entry.setValidForMillis(Math.max(0, validUntil - nowMillis));
      }
    }
    return entry.build();
  }

  /** A period too long for the clock never ends. */
  private static long after(long nowMillis, long unsignedMillis) {
    return unsignedMillis < 0 ? Long.MAX_VALUE : LongMath.saturatedAdd(nowMillis, unsignedMillis);
  }
}
