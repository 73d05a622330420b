package dev.earshot.cache;

import com.google.common.hash.Hashing;
import dev.earshot.kit.store.Sql;
import dev.earshot.overlay.input.Refusal;
import dev.earshot.wire.common.SpaceId;
import java.security.SecureRandom;
import java.util.Optional;

/**
 * The table of logs. A log's row outlives its entries, because it remembers the last offset. Rows
 * go only when the table is full, and the space's next log then has another epoch.
 */
record Logs(Sql sql) {
  record Log(long id, long epoch, long head) {}

  Optional<Log> find(SpaceId space) {
    return sql.find(
        "SELECT id, epoch, head FROM log WHERE space = ? AND incarnation = ?",
        row -> new Log(row.getLong(1), row.getLong(2), row.getLong(3)),
        space.getName(),
        space.getIncarnation());
  }

  /** The epoch that the space's log will have. It is derived, so that a read need not write. */
  long futureEpoch(SpaceId space) {
    long hash =
        Hashing.sha256()
            .newHasher()
            .putLong(sql.number("SELECT epoch_seed FROM cache"))
            .putLong(space.getIncarnation())
            .putBytes(space.getNameBytes().toByteArray())
            .hash()
            .asLong();
    return hash == 0 ? 1 : hash;
  }

  Log create(SpaceId space, long nowMillis, int maxLogs) {
    // Before any change of the seed, since readers of this space may already hold it.
    long epoch = futureEpoch(space);
    if (sql.number("SELECT count(*) FROM log") >= maxLogs) {
      dropOldestEmptyLogs(maxLogs);
    }
    sql.update(
        "INSERT INTO log (space, incarnation, epoch, head, written_at) VALUES (?, ?, ?, 0, ?)",
        space.getName(),
        space.getIncarnation(),
        epoch,
        nowMillis);
    return find(space).orElseThrow();
  }

  long head(long log) {
    return sql.number("SELECT head FROM log WHERE id = ?", log);
  }

  void setHead(long log, long head, long nowMillis) {
    sql.update("UPDATE log SET head = ?, written_at = ? WHERE id = ?", head, nowMillis, log);
  }

  /** Drops many at once, because each new seed changes the epoch of all spaces without a log. */
  private void dropOldestEmptyLogs(int maxLogs) {
    int dropped =
        sql.update(
            """
            DELETE FROM log WHERE id IN (
              SELECT id FROM log
              WHERE NOT EXISTS (SELECT 1 FROM entry WHERE entry.log = log.id)
                AND NOT EXISTS (SELECT 1 FROM waiting WHERE waiting.log = log.id)
              ORDER BY written_at LIMIT ?)
            """,
            Math.max(1, maxLogs / 10));
    if (dropped == 0) {
      throw new Refusal(
          Refusal.Kind.EXHAUSTED, "the sync cache holds its limit of " + maxLogs + " logs");
    }
    sql.update("UPDATE cache SET epoch_seed = ?", new SecureRandom().nextLong());
  }
}
