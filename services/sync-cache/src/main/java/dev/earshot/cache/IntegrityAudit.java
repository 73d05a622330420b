package dev.earshot.cache;

import dev.earshot.cache.LogTable.Log;
import dev.earshot.cache.OffsetRangeTable.Run;
import dev.earshot.kit.store.Sql;
import dev.earshot.wire.cache.Mark;
import dev.earshot.wire.common.SpaceId;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;

/** Finds the missing rows that no read would miss, by adding up what each log is charged for. */
record IntegrityAudit(Sql sql, LogTable logs) {
  /** How long a log goes on telling its readers of a loss whose own retention is unknown. */
  static final long NOTICE_MILLIS = TimeUnit.DAYS.toMillis(1);

  /** The logs whose rows do not add up, or do not agree on whose they are. */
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

  /** Gives what is missing one offset with no entry, which subscribers get as a gap. */
  void settle(long epoch, long nowMillis) {
    Log log = mended(epoch, nowMillis).orElse(null);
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
                  new Run(log.epoch(), offset, offset, missingBytes, nowMillis + NOTICE_MILLIS)));
      logs.advance(log, offset, 0, nowMillis);
    }
  }

  /** Restores the log's row from its owner's, or the other way round. */
  private Optional<Log> mended(long epoch, long nowMillis) {
    var owners = new LogOwnerTable(sql);
    Optional<SpaceId> owner = owners.spaceOf(epoch);
    Optional<Log> sound = logs.ofEpoch(epoch);
    if (sound.isEmpty()) {
      return owner.map(space -> logs.open(space, Mark.getDefaultInstance(), nowMillis));
    }
    SpaceId space = sound.get().space();
    if (!owner.equals(Optional.of(space))) {
      sql.reportDamage(
          "the record of the log of space " + space.getName() + " was lost or changed");
      owners.put(epoch, space);
    }
    return sound;
  }
}
