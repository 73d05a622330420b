package dev.earshot.cache;

import dev.earshot.kit.store.Sql;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * The table of runs: which offsets must have an entry, until when, and at what charge. Entries
 * expire and are paid for by the run, so a missing one leaves the accounts right.
 */
record OffsetRangeTable(Sql sql) {
  private static final String SELECT =
      "SELECT log, first_offset, last_offset, charge, expires_at FROM run";
  private static final int SWEEP_RUNS = 128;
  private static final long SWEEP_BYTES = 16 << 20;

  record Run(long log, long first, long last, long charge, long expiresAtMillis) {
    /** Bounds what a page fetches beyond its need. */
    private static final long FULL_BYTES = 16 << 10;

    private static final long MAX_ENTRIES = FULL_BYTES / StorageUsage.OVERHEAD_BYTES + 1;

    /** A damaged row must not stand for a vast range. */
    static Run read(ResultSet row) throws SQLException {
      long last = row.getLong(3);
      long first = Math.min(last, Math.max(row.getLong(2), last - MAX_ENTRIES + 1));
      return new Run(row.getLong(1), first, last, row.getLong(4), row.getLong(5));
    }

    long entries() {
      return last - first + 1;
    }

    private boolean takes(Run next) {
      return charge < FULL_BYTES && expiresAtMillis == next.expiresAtMillis;
    }
  }

  /** Stores consecutive runs of one log, joined where they can be. */
  void insert(List<Run> parts) {
    Deque<Run> runs = new ArrayDeque<>();
    for (Run part : parts) {
      if (!runs.isEmpty() && runs.getLast().takes(part)) {
        Run run = runs.removeLast();
        runs.add(
            new Run(run.log, run.first, part.last, run.charge + part.charge, run.expiresAtMillis));
      } else {
        runs.add(part);
      }
    }
    sql.updateEach(
        "INSERT INTO run (log, first_offset, last_offset, charge, expires_at) VALUES (?, ?, ?, ?, ?)",
        runs,
        run -> List.of(run.log, run.first, run.last, run.charge, run.expiresAtMillis));
  }

  /** The first runs that have not expired and reach above the offset. */
  List<Run> retainedAfter(long log, long offset, long nowMillis, int limit) {
    return sql.list(
        SELECT
            + " WHERE log = ? AND last_offset > ? AND expires_at > ? ORDER BY last_offset LIMIT ?",
        Run::read,
        log,
        offset,
        nowMillis,
        limit);
  }

  boolean anyExpired(long nowMillis) {
    return !expired(nowMillis, 1).isEmpty();
  }

  /** Removes some that have expired, few enough not to hold up other writes. False if none had. */
  boolean sweep(long nowMillis) {
    List<Run> runs = new ArrayList<>();
    Map<Long, Long> freedByLog = new HashMap<>();
    long bytes = 0;
    for (Run run : expired(nowMillis, SWEEP_RUNS)) {
      if (bytes < SWEEP_BYTES) {
        runs.add(run);
        freedByLog.merge(run.log, run.charge, Long::sum);
        bytes += run.charge;
      }
    }
    // An entry's own expiry has the last word, in case the run is damaged.
    sql.updateEach(
        "DELETE FROM entry WHERE log = ? AND log_offset BETWEEN ? AND ? AND expires_at <= ?",
        runs,
        run -> List.of(run.log, run.first, run.last, nowMillis));
    sql.updateEach(
        "DELETE FROM run WHERE log = ? AND last_offset = ?",
        runs,
        run -> List.of(run.log, run.last));
    freedByLog.forEach((log, freed) -> new StorageUsage(sql).add(log, -freed));
    return !runs.isEmpty();
  }

  private List<Run> expired(long nowMillis, int limit) {
    return sql.list(
        SELECT + " WHERE expires_at <= ? ORDER BY expires_at LIMIT ?", Run::read, nowMillis, limit);
  }
}
