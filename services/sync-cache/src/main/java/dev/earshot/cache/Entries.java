package dev.earshot.cache;

import com.google.common.math.LongMath;
import dev.earshot.kit.store.Sql;
import dev.earshot.wire.cache.NewEntry;
import java.util.List;
import java.util.Optional;

/** The entries that have an offset, and the count of bytes that waiting ones share with them. */
record Entries(Sql sql) {
  /** About what a row and its indexes take beside the id and the message. */
  private static final int OVERHEAD_BYTES = 128;

  private static final int SWEEP_ENTRIES = 1_000;

  private record Row(long log, long offset, long charge, long expiresAtMillis) {
    static final Sql.RowReader<Row> READER =
        row -> new Row(row.getLong(1), row.getLong(2), row.getLong(3), row.getLong(4));
  }

  /** What the entry counts toward the size cap. Its id is both in the row and in an index. */
  static long charge(NewEntry entry) {
    return entry.getMessage().size() + 2L * entry.getIdBytes().size() + OVERHEAD_BYTES;
  }

  long usedBytes() {
    return sql.number("SELECT used_bytes FROM cache");
  }

  void addUsedBytes(long bytes) {
    if (bytes != 0) {
      sql.update("UPDATE cache SET used_bytes = used_bytes + ?", bytes);
    }
  }

  /** The offset under which the entry's id is retained. An expired use of the id is removed. */
  Optional<Long> retainedOffset(long log, NewEntry entry, long nowMillis) {
    Optional<Row> found =
        sql.find(
            """
            SELECT log, log_offset, charge, expires_at FROM entry WHERE log = ? AND message_id = ?
            """,
            Row.READER,
            log,
            entry.getIdBytes().toByteArray());
    if (found.isPresent() && found.get().expiresAtMillis() <= nowMillis) {
      remove(List.of(found.get()));
      return Optional.empty();
    }
    return found.map(Row::offset);
  }

  void insert(long log, long offset, NewEntry entry, long nowMillis) {
    sql.update(
        """
        INSERT INTO entry (log, log_offset, message_id, charge, expires_at, valid_until, message)
        VALUES (?, ?, ?, ?, ?, ?, ?)
        """,
        log,
        offset,
        entry.getIdBytes().toByteArray(),
        charge(entry),
        after(nowMillis, entry.getRetainMillis()),
        entry.hasTtlMillis() ? after(nowMillis, entry.getTtlMillis()) : null,
        entry.getMessage().toByteArray());
  }

  /** Removes some expired entries, few enough not to hold up other writes. Returns how many. */
  int sweep(long nowMillis) {
    List<Row> expired =
        sql.list(
            """
            SELECT log, log_offset, charge, expires_at FROM entry
            WHERE expires_at <= ? ORDER BY expires_at LIMIT ?
            """,
            Row.READER,
            nowMillis,
            SWEEP_ENTRIES);
    remove(expired);
    return expired.size();
  }

  private void remove(List<Row> rows) {
    for (Row row : rows) {
      sql.update("DELETE FROM entry WHERE log = ? AND log_offset = ?", row.log(), row.offset());
    }
    addUsedBytes(-rows.stream().mapToLong(Row::charge).sum());
  }

  /** A period too long for the clock never ends. */
  private static long after(long nowMillis, long unsignedMillis) {
    return unsignedMillis < 0 ? Long.MAX_VALUE : LongMath.saturatedAdd(nowMillis, unsignedMillis);
  }
}
