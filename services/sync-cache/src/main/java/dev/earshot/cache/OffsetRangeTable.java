package dev.earshot.cache;

import dev.earshot.kit.store.SqlExecutor;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * The SQL table {@code run}: the ranges of offsets that must have entries, with their expiry and
 * the bytes charged for them. A reader can thus tell a lost entry from an expired one. Expiry and
 * accounting go by range, so a lost entry leaves the byte counts right.
 */
record OffsetRangeTable(SqlExecutor sql) {
  private static final String SELECT =
      "SELECT log, first_offset, last_offset, charge, expires_at FROM run";
  private static final int SWEEP_RANGES = 128;
  private static final long SWEEP_BYTES = 16 << 20;

  record Range(long log, long first, long last, long charge, long expiresAtMillis) {
    /** A range stops growing at this size, which bounds how much a page fetches in excess. */
    private static final long FULL_BYTES = 16 << 10;

    private static final long MAX_ENTRIES = FULL_BYTES / StorageUsage.OVERHEAD_BYTES + 1;

    /** Clamps the range, so that a corrupt row cannot claim a vast number of entries. */
    static Range read(ResultSet row) throws SQLException {
      long last = row.getLong(3);
      long first = Math.min(last, Math.max(row.getLong(2), last - MAX_ENTRIES + 1));
      return new Range(row.getLong(1), first, last, row.getLong(4), row.getLong(5));
    }

    long entries() {
      return last - first + 1;
    }

    private boolean takes(Range next) {
      return charge < FULL_BYTES && expiresAtMillis == next.expiresAtMillis;
    }
  }

  /** Stores consecutive ranges of one log, merged where possible. */
  void insert(List<Range> parts) {
    Deque<Range> ranges = new ArrayDeque<>();
    for (Range part : parts) {
      if (!ranges.isEmpty() && ranges.getLast().takes(part)) {
        Range range = ranges.removeLast();
        ranges.add(
            new Range(
                range.log,
                range.first,
                part.last,
                range.charge + part.charge,
                range.expiresAtMillis));
      } else {
        ranges.add(part);
      }
    }
    sql.updateEach(
        "INSERT INTO run (log, first_offset, last_offset, charge, expires_at) VALUES (?, ?, ?, ?, ?)",
        ranges,
        range -> List.of(range.log, range.first, range.last, range.charge, range.expiresAtMillis));
  }

  /** The first ranges that have not expired and reach above the offset. */
  List<Range> retainedAfter(long log, long offset, long nowMillis, int limit) {
    return sql.list(
        SELECT
            + " WHERE log = ? AND last_offset > ? AND expires_at > ? ORDER BY last_offset LIMIT ?",
        Range::read,
        log,
        offset,
        nowMillis,
        limit);
  }

  boolean anyExpired(long nowMillis) {
    return !expired(nowMillis, 1).isEmpty();
  }

  /** Deletes a few expired ranges, so as not to hold up other writes. False if there were none. */
  boolean sweep(long nowMillis) {
    List<Range> ranges = new ArrayList<>();
    Map<Long, Long> freedByLog = new HashMap<>();
    long bytes = 0;
    for (Range range : expired(nowMillis, SWEEP_RANGES)) {
      if (bytes < SWEEP_BYTES) {
        ranges.add(range);
        freedByLog.merge(range.log, range.charge, Long::sum);
        bytes += range.charge;
      }
    }
    // Each entry's own expiry is checked too, in case the range's row is corrupt.
    sql.updateEach(
        "DELETE FROM entry WHERE log = ? AND log_offset BETWEEN ? AND ? AND expires_at <= ?",
        ranges,
        range -> List.of(range.log, range.first, range.last, nowMillis));
    sql.updateEach(
        "DELETE FROM run WHERE log = ? AND last_offset = ?",
        ranges,
        range -> List.of(range.log, range.last));
    freedByLog.forEach((log, freed) -> new StorageUsage(sql).add(log, -freed));
    return !ranges.isEmpty();
  }

  private List<Range> expired(long nowMillis, int limit) {
    return sql.list(
        SELECT + " WHERE expires_at <= ? ORDER BY expires_at LIMIT ?",
        Range::read,
        nowMillis,
        limit);
  }
}
