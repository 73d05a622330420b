package dev.earshot.cache;

import dev.earshot.cache.LogTable.Log;
import dev.earshot.cache.OffsetRangeTable.Range;
import dev.earshot.kit.store.SqlExecutor;
import dev.earshot.wire.cache.Mark;
import dev.earshot.wire.common.SpaceId;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;

/**
 * Finds lost rows that no read would notice, by comparing each log's recorded size with the sum of
 * its rows, and turns the loss into a gap for subscribers.
 */
record LostRowDetector(SqlExecutor sql, LogTable logs) {
  /** How long readers are told of a loss, since the lost entries' own retention is unknown. */
  static final long NOTICE_MILLIS = TimeUnit.DAYS.toMillis(1);

  /** The epochs of the logs whose sizes do not add up, or whose rows disagree about their space. */
  List<Long> suspects() {
    return sql.list(
        """
        SELECT epoch FROM log WHERE used_bytes <>
          (SELECT coalesce(sum(charge), 0) FROM run WHERE run.log = log.epoch)
          + (SELECT coalesce(sum(charge), 0) FROM waiting WHERE waiting.log = log.epoch)
          OR NOT EXISTS (SELECT 1 FROM log_owner AS other WHERE other.epoch = log.epoch
            AND other.space = log.space AND other.incarnation = log.incarnation)
        UNION
        SELECT epoch FROM (
          SELECT epoch FROM log_owner UNION SELECT log FROM run UNION SELECT log FROM waiting
        ) AS named WHERE NOT EXISTS (SELECT 1 FROM log WHERE log.epoch = named.epoch)
        """,
        row -> row.getLong(1));
  }

  /**
   * Repairs a log, and records any loss as an offset with no entry, which subscribers get as a gap.
   */
  void settle(long epoch, long nowMillis) {
    Log log = repaired(epoch, nowMillis).orElse(null);
    if (log == null) {
      sql.reportDamage("some rows belong to no log");
      return;
    }
    long missingBytes = log.usedBytes() - new StorageUsage(sql).counted(log.epoch());
    if (missingBytes != 0) {
      sql.reportDamage(
          "the rows of space %s are %d bytes short of its count"
              .formatted(log.space().getName(), missingBytes));
      long offset = log.head() + 1;
      new OffsetRangeTable(sql)
          .insert(
              List.of(
                  new Range(log.epoch(), offset, offset, missingBytes, nowMillis + NOTICE_MILLIS)));
      logs.advance(log, offset, 0, nowMillis);
    }
  }

  /** Restores the row in {@code log} from the one in {@code log_owner}, or the other way round. */
  private Optional<Log> repaired(long epoch, long nowMillis) {
    var owners = new LogSpaceBackupTable(sql);
    Optional<SpaceId> owner = owners.spaceOf(epoch);
    Optional<Log> intact = logs.ofEpoch(epoch);
    if (intact.isEmpty()) {
      return owner.map(space -> logs.open(space, Mark.getDefaultInstance(), nowMillis));
    }
    SpaceId space = intact.get().space();
    if (!owner.equals(Optional.of(space))) {
      sql.reportDamage(
          "the record of the log of space " + space.getName() + " was lost or changed");
      owners.put(epoch, space);
    }
    return intact;
  }
}
