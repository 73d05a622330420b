package dev.earshot.cache;

import com.google.common.hash.Hashing;
import dev.earshot.kit.store.RowChecksum;
import dev.earshot.kit.store.SqlExecutor;
import dev.earshot.model.Refusal;
import dev.earshot.wire.cache.Mark;
import dev.earshot.wire.common.SpaceId;
import java.security.SecureRandom;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import org.jboss.logging.Logger;

/**
 * The SQL table {@code log}: each space's epoch, which identifies its log, and head, which is its
 * last offset. A row outlives the log's entries, so that offsets are never reused. Rows are deleted
 * only when the table is full, and the space's next log then has a new epoch.
 */
record LogTable(SqlExecutor sql, int maxLogs) {
  private static final Logger LOG = Logger.getLogger(LogTable.class);
  private static final String SELECT =
      "SELECT epoch, space, incarnation, head, checksum, used_bytes FROM log";

  record Log(long epoch, SpaceId space, long head, long usedBytes) {
    long checksum() {
      return RowChecksum.of(epoch, space.getName(), space.getIncarnation(), head);
    }

    /** Whether the caller knows of offsets that this log has yet to give out. */
    boolean isBehind(Mark seen) {
      return seen.getEpoch() == epoch && seen.getOffset() > head;
    }
  }

  private record Row(Log log, boolean isIntact) {
    static Row read(ResultSet row) throws SQLException {
      var space = SpaceId.newBuilder().setName(row.getString(2)).setIncarnation(row.getLong(3));
      var log = new Log(row.getLong(1), space.build(), row.getLong(4), row.getLong(6));
      return new Row(log, log.checksum() == row.getLong(5));
    }

    Optional<Log> ifIntact() {
      return isIntact ? Optional.of(log) : Optional.empty();
    }
  }

  /**
   * Finds a log without writing. A space that has none yet gets an empty one, with the epoch that
   * it will have. Returns nothing if {@link #open} must repair the log first.
   */
  Optional<Log> peek(SpaceId space, Mark seen) {
    return find(space)
        .orElseGet(() -> unwritten(space))
        .ifIntact()
        .filter(log -> !log.isBehind(seen));
  }

  /** Finds a log in a write transaction, creating or repairing its row if necessary. */
  Log open(SpaceId space, Mark seen, long nowMillis) {
    Optional<Row> found = find(space);
    Row row = found.orElseGet(() -> unwritten(space));
    if (!row.isIntact()) {
      sql.reportDamage("the row of the log of space " + space.getName() + " was lost or changed");
      return rebuild(space, nowMillis);
    }
    Log log = row.log();
    if (found.isEmpty()) {
      makeRoom();
      insert(log, nowMillis);
    }
    if (log.isBehind(seen)) {
      LOG.warnf(
          "The log of space %s has gone back from offset %d to %d, as it does in a restored backup",
          space.getName(), seen.getOffset(), log.head());
      return advance(log, pastAllOffsets(seen.getOffset(), nowMillis), 0, nowMillis);
    }
    return log;
  }

  Optional<Log> ofEpoch(long epoch) {
    return sql.find(SELECT + " WHERE epoch = ?", Row::read, epoch).flatMap(Row::ifIntact);
  }

  /** Moves the log's head, and counts what was added toward the caps. */
  Log advance(Log log, long head, long addedBytes, long nowMillis) {
    var next = new Log(log.epoch(), log.space(), head, log.usedBytes() + addedBytes);
    sql.update(
        "UPDATE log SET head = ?, checksum = ?, written_at = ? WHERE epoch = ?",
        head,
        next.checksum(),
        nowMillis,
        log.epoch());
    new StorageUsage(sql).add(log.epoch(), addedBytes);
    return next;
  }

  /** If the store is marked as a restored backup, keeps its lost offsets from being used again. */
  void resumeAfterRestore(long nowMillis) {
    if (sql.update("UPDATE cache SET restored = 0 WHERE restored <> 0") > 0) {
      List<Log> logs =
          sql.list(SELECT, Row::read).stream().flatMap(row -> row.ifIntact().stream()).toList();
      logs.forEach(log -> advance(log, pastAllOffsets(log.head(), nowMillis), 0, nowMillis));
      // Logs created after the backup are lost, and must not get the same epochs again.
      renewSeed();
      LOG.infof("Took up %d logs from a restored backup", logs.size());
    }
  }

  /**
   * An offset above any that the log can have given out: the time in microseconds, since no log
   * takes a million entries a second. Skipping to it keeps old cursors from naming new entries.
   */
  private static long pastAllOffsets(long head, long nowMillis) {
    return Math.max(head + 1, TimeUnit.MILLISECONDS.toMicros(nowMillis));
  }

  private Optional<Row> find(SpaceId space) {
    return sql.find(
        SELECT + " WHERE space = ? AND incarnation = ?",
        Row::read,
        space.getName(),
        space.getIncarnation());
  }

  private Row unwritten(SpaceId space) {
    Optional<Long> recorded = recordedEpoch(space);
    if (recorded.isPresent()) {
      return new Row(new Log(recorded.get(), space, 0, 0), false);
    }
    long epoch = futureEpoch(space);
    long traces =
        sql.number(
            """
            SELECT count(*) FROM store WHERE EXISTS (SELECT 1 FROM log WHERE epoch = ?)
              OR EXISTS (SELECT 1 FROM run WHERE log = ?) OR EXISTS (SELECT 1 FROM waiting WHERE log = ?)
            """,
            epoch,
            epoch,
            epoch);
    return new Row(new Log(epoch, space, 0, 0), traces == 0);
  }

  /**
   * The epoch in {@code log_owner} for a space with no intact row, unless another space's intact
   * row has that epoch.
   */
  private Optional<Long> recordedEpoch(SpaceId space) {
    return new LogSpaceBackupTable(sql).epochOf(space).filter(epoch -> ofEpoch(epoch).isEmpty());
  }

  /**
   * The epoch that a new log would get. It is a hash, so that a read can know it without writing.
   */
  private long futureEpoch(SpaceId space) {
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

  private Log rebuild(SpaceId space, long nowMillis) {
    long epoch = recordedEpoch(space).orElseGet(() -> futureEpoch(space));
    sql.update(
        "DELETE FROM log WHERE epoch = ? OR (space = ? AND incarnation = ?)",
        epoch,
        space.getName(),
        space.getIncarnation());
    long last = sql.number("SELECT coalesce(max(last_offset), 0) FROM run WHERE log = ?", epoch);
    var log =
        new Log(
            epoch, space, pastAllOffsets(last, nowMillis), new StorageUsage(sql).counted(epoch));
    insert(log, nowMillis);
    return log;
  }

  private void insert(Log log, long nowMillis) {
    sql.update(
        """
        INSERT INTO log (epoch, space, incarnation, head, checksum, used_bytes, written_at)
        VALUES (?, ?, ?, ?, ?, ?, ?)
        """,
        log.epoch(),
        log.space().getName(),
        log.space().getIncarnation(),
        log.head(),
        log.checksum(),
        log.usedBytes(),
        nowMillis);
    new LogSpaceBackupTable(sql).put(log.epoch(), log.space());
  }

  /** Drops many at once, because each new seed changes the epoch of all spaces without a log. */
  private void makeRoom() {
    if (sql.number("SELECT count(*) FROM log") < maxLogs) {
      return;
    }
    List<Long> empty =
        sql.list(
            """
            SELECT epoch FROM log WHERE NOT EXISTS (SELECT 1 FROM run WHERE run.log = log.epoch)
              AND NOT EXISTS (SELECT 1 FROM waiting WHERE waiting.log = log.epoch) AND used_bytes = 0
            ORDER BY written_at LIMIT ?
            """,
            row -> row.getLong(1),
            Math.max(1, maxLogs / 10));
    if (empty.isEmpty()) {
      throw new Refusal(
          Refusal.Kind.EXHAUSTED, "the sync cache holds its limit of " + maxLogs + " logs");
    }
    sql.updateEach("DELETE FROM log WHERE epoch = ?", empty, List::of);
    new LogSpaceBackupTable(sql).remove(empty);
    renewSeed();
  }

  private void renewSeed() {
    sql.update("UPDATE cache SET epoch_seed = ?", new SecureRandom().nextLong());
  }
}
