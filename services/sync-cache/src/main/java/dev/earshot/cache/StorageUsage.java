package dev.earshot.cache;

import dev.earshot.kit.store.SqlExecutor;
import dev.earshot.wire.cache.NewEntry;
import java.util.HashMap;
import java.util.Map;

/** Counts the stored bytes, in total and for each log, to which the capacity limits apply. */
record StorageUsage(SqlExecutor sql) {
  /** About what a row and its indexes take beside the id and the message. */
  static final int OVERHEAD_BYTES = 192;

  private static final int MAX_LISTED_SPACES = 1_000;

  static long charge(NewEntry entry) {
    return (long) entry.getMessage().size() + entry.getIdBytes().size() + OVERHEAD_BYTES;
  }

  long total() {
    return sql.number("SELECT used_bytes FROM cache");
  }

  long of(long log) {
    return sql.number("SELECT used_bytes FROM log WHERE epoch = ?", log);
  }

  /** The bytes of the fullest spaces. For a space that was recreated, its larger log counts. */
  Map<String, Long> bySpace() {
    Map<String, Long> bytes = new HashMap<>();
    sql.list(
            "SELECT space, used_bytes FROM log WHERE used_bytes > 0 ORDER BY used_bytes DESC LIMIT ?",
            row -> Map.entry(row.getString(1), row.getLong(2)),
            MAX_LISTED_SPACES)
        .forEach(log -> bytes.putIfAbsent(log.getKey(), log.getValue()));
    return bytes;
  }

  void add(long log, long bytes) {
    if (bytes != 0) {
      sql.update("UPDATE log SET used_bytes = used_bytes + ? WHERE epoch = ?", bytes, log);
      sql.update("UPDATE cache SET used_bytes = used_bytes + ?", bytes);
    }
  }

  /** What the log's rows add up to. */
  long counted(long log) {
    return sql.number("SELECT coalesce(sum(charge), 0) FROM run WHERE log = ?", log)
        + sql.number("SELECT coalesce(sum(charge), 0) FROM waiting WHERE log = ?", log);
  }
}
