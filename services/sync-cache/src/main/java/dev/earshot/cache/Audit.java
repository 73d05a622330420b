package dev.earshot.cache;

import dev.earshot.cache.Logs.Log;
import dev.earshot.cache.Runs.Run;
import dev.earshot.kit.store.Sql;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** Finds the missing rows that no read would miss, by adding up what each log is charged for. */
record Audit(Sql sql, Logs logs) {
  /** How long a log goes on telling its readers of a loss whose own retention is unknown. */
  static final long NOTICE_MILLIS = TimeUnit.DAYS.toMillis(1);

  /** The logs whose rows do not add up. */
  List<Long> unbalanced() {
    return sql.list(
        """
        SELECT epoch FROM log WHERE used_bytes <>
          (SELECT coalesce(sum(charge), 0) FROM run WHERE run.log = log.epoch)
          + (SELECT coalesce(sum(charge), 0) FROM waiting WHERE waiting.log = log.epoch)
        """,
        row -> row.getLong(1));
  }

  /** Gives what is missing one offset with no entry, which subscribers get as a gap. */
  void settle(long epoch, long nowMillis) {
    Log log = logs.ofEpoch(epoch).orElse(null);
    if (log == null) {
      // It is mended when its space is next asked for.
      sql.reportDamage("the row of a log was lost or changed");
      return;
    }
    long missingBytes = log.usedBytes() - new Usage(sql).counted(epoch);
    if (missingBytes != 0) {
      sql.reportDamage(
          "the rows of space %s are %d bytes short of its count"
              .formatted(log.space().getName(), missingBytes));
      long offset = log.head() + 1;
      new Runs(sql)
          .insert(List.of(new Run(epoch, offset, offset, missingBytes, nowMillis + NOTICE_MILLIS)));
      logs.advance(log, offset, 0, nowMillis);
    }
  }
}
