package dev.earshot.cache;

import com.google.protobuf.UnsafeByteOperations;
import dev.earshot.kit.store.Sql;
import dev.earshot.wire.cache.NewEntry;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Optional;

/** The entries whose {@code valid_from} has not come. */
record WaitingRoom(Sql sql) {
  private static final int PROMOTE_ENTRIES = 1_000;
  private static final long PROMOTE_BYTES = 4 << 20;

  private record Due(long arrival, long log, NewEntry entry) {}

  static boolean mustWait(NewEntry entry, long nowMillis) {
    return entry.hasValidFromEpochMillis() && entry.getValidFromEpochMillis() > nowMillis;
  }

  boolean contains(long log, NewEntry entry) {
    return sql.findNumber(
            "SELECT 1 FROM waiting WHERE log = ? AND message_id = ?",
            log,
            entry.getIdBytes().toByteArray())
        .isPresent();
  }

  void add(long log, NewEntry entry) {
    sql.update(
        """
        INSERT INTO waiting (log, message_id, due_at, retain_millis, ttl_millis, message)
        VALUES (?, ?, ?, ?, ?, ?)
        """,
        log,
        entry.getIdBytes().toByteArray(),
        entry.getValidFromEpochMillis(),
        entry.getRetainMillis(),
        entry.hasTtlMillis() ? entry.getTtlMillis() : null,
        entry.getMessage().toByteArray());
  }

  Optional<Long> nextDueMillis() {
    return sql.findNumber("SELECT due_at FROM waiting ORDER BY due_at LIMIT 1");
  }

  Optional<Long> nextDueMillis(long log) {
    return sql.findNumber("SELECT due_at FROM waiting WHERE log = ? ORDER BY due_at LIMIT 1", log);
  }

  /** Moves some of the entries that are due into their logs, the earliest first. */
  void promote(long nowMillis) {
    var logs = new Logs(sql);
    long bytes = 0;
    for (int count = 0; count < PROMOTE_ENTRIES && bytes < PROMOTE_BYTES; count++) {
      Optional<Due> next = firstDue(nowMillis);
      if (next.isEmpty()) {
        return;
      }
      Due due = next.get();
      // Deleted first, so that on a full disk the entry can take the pages that it leaves.
      sql.update("DELETE FROM waiting WHERE arrival = ?", due.arrival());
      long offset = logs.head(due.log()) + 1;
      logs.setHead(due.log(), offset, nowMillis);
      new Entries(sql).insert(due.log(), offset, due.entry(), nowMillis);
      bytes += Entries.charge(due.entry());
    }
  }

  private Optional<Due> firstDue(long nowMillis) {
    return sql.find(
        """
        SELECT arrival, log, message_id, retain_millis, ttl_millis, message FROM waiting
        WHERE due_at <= ? ORDER BY due_at, arrival LIMIT 1
        """,
        row -> new Due(row.getLong("arrival"), row.getLong("log"), entry(row)),
        nowMillis);
  }

  private static NewEntry entry(ResultSet row) throws SQLException {
    var entry =
        NewEntry.newBuilder()
            .setIdBytes(UnsafeByteOperations.unsafeWrap(row.getBytes("message_id")))
            .setRetainMillis(row.getLong("retain_millis"))
            .setMessage(UnsafeByteOperations.unsafeWrap(row.getBytes("message")));
    long ttlMillis = row.getLong("ttl_millis");
    if (!row.wasNull()) {
      entry.setTtlMillis(ttlMillis);
    }
    return entry.build();
  }
}
