package dev.earshot.cache;

import com.google.protobuf.UnsafeByteOperations;
import dev.earshot.cache.Logs.Log;
import dev.earshot.kit.store.Sql;
import dev.earshot.wire.cache.Entry;
import dev.earshot.wire.cache.Page;
import dev.earshot.wire.cache.ReadRequest;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Optional;

/** One read, on one snapshot. */
final class PageRead {
  static final long MAX_BYTES = 4 << 20;
  static final int MAX_ENTRIES = 10_000;

  private final Sql sql;
  private final ReadRequest request;
  private final long nowMillis;
  private final Page.Builder page = Page.newBuilder();
  private long bytesLeft;

  PageRead(Sql sql, ReadRequest request, long nowMillis) {
    this.sql = sql;
    this.request = request;
    this.nowMillis = nowMillis;
    this.bytesLeft = Math.min(Integer.toUnsignedLong(request.getMaxBytes()), MAX_BYTES);
  }

  /**
   * @param overdueMillis when an entry that is past its time is expected to enter the log
   */
  Page run(long overdueMillis) {
    page.setAfter(request.getAfter()).setThrough(request.getAfter());
    var logs = new Logs(sql);
    Optional<Log> found = logs.find(request.getSpace());
    if (found.isEmpty()) {
      return page.setEpoch(logs.futureEpoch(request.getSpace())).build();
    }
    Log log = found.get();
    page.setEpoch(log.epoch()).setHead(log.head()).setFloor(floor(log));
    new WaitingRoom(sql)
        .nextDueMillis(log.id())
        .ifPresent(
            due -> page.setNextDueInMillis(due > nowMillis ? due - nowMillis : overdueMillis));
    if (hasRoom() && Long.compareUnsigned(request.getAfter(), log.head()) < 0) {
      fill(log);
    }
    return page.build();
  }

  private long floor(Log log) {
    return sql.findNumber(
            """
            SELECT log_offset - 1 FROM entry WHERE log = ? AND expires_at > ?
            ORDER BY log_offset LIMIT 1
            """,
            log.id(),
            nowMillis)
        .orElse(log.head());
  }

  private void fill(Log log) {
    sql.scan(
        """
        SELECT log_offset, expires_at, valid_until, message FROM entry
        WHERE log = ? AND log_offset > ? AND expires_at > ? ORDER BY log_offset LIMIT ?
        """,
        row -> {
          add(row);
          return hasRoom();
        },
        log.id(),
        Math.max(request.getAfter(), page.getFloor()),
        nowMillis,
        MAX_ENTRIES);
    if (hasRoom()) {
      page.setThrough(log.head());
    }
  }

  private void add(ResultSet row) throws SQLException {
    var entry =
        Entry.newBuilder()
            .setOffset(row.getLong("log_offset"))
            .setRetainedForMillis(row.getLong("expires_at") - nowMillis)
            .setMessage(UnsafeByteOperations.unsafeWrap(row.getBytes("message")));
    long validUntilMillis = row.getLong("valid_until");
    if (!row.wasNull()) {
      entry.setValidForMillis(Math.max(0, validUntilMillis - nowMillis));
    }
    page.addEntries(entry).setThrough(entry.getOffset());
    bytesLeft -= entry.getMessage().size();
  }

  private boolean hasRoom() {
    return bytesLeft > 0 && page.getEntriesCount() < MAX_ENTRIES;
  }
}
