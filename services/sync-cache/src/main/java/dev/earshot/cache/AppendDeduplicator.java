package dev.earshot.cache;

import com.google.protobuf.ByteString;
import dev.earshot.kit.store.RowChecksum;
import dev.earshot.kit.store.SqlExecutor;
import dev.earshot.model.Refusal;
import dev.earshot.wire.cache.AppendResponse;
import dev.earshot.wire.cache.Appender;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/**
 * Makes appends idempotent. It stores each peer's last sequence number and response, so that a peer
 * which missed the response can repeat the call on any replica.
 */
record AppendDeduplicator(SqlExecutor sql) {
  /** Far longer than any peer repeats a call. */
  private static final long MEMORY_MILLIS = TimeUnit.HOURS.toMillis(1);

  private record LastAppend(long sequence, ByteString response, long checksum) {}

  /** Appends unless this very call has been answered before, or a later one has. */
  AppendResponse once(Appender appender, long nowMillis, Supplier<AppendResponse> append) {
    Optional<LastAppend> last = lastOf(appender.getId());
    if (last.isPresent() && last.get().sequence() > appender.getSequence()) {
      throw new Refusal(Refusal.Kind.CONFLICT, "a later append has overtaken this one");
    }
    if (last.isPresent() && last.get().sequence() == appender.getSequence()) {
      return sql.parse(AppendResponse.parser(), last.get().response().toByteArray());
    }
    AppendResponse response = append.get();
    byte[] bytes = response.toByteArray();
    sql.update(
        """
        INSERT INTO appender (id, sequence, written_at, checksum, response) VALUES (?, ?, ?, ?, ?)
        ON CONFLICT (id) DO UPDATE SET sequence = excluded.sequence,
          written_at = excluded.written_at, checksum = excluded.checksum, response = excluded.response
        """,
        appender.getId(),
        appender.getSequence(),
        nowMillis,
        RowChecksum.of(appender.getId(), appender.getSequence(), bytes),
        bytes);
    return response;
  }

  void forgetIdle(long nowMillis) {
    sql.update("DELETE FROM appender WHERE written_at < ?", nowMillis - MEMORY_MILLIS);
  }

  /** A corrupt row is ignored. The entries' ids then still keep them from being stored twice. */
  private Optional<LastAppend> lastOf(long id) {
    Optional<LastAppend> found =
        sql.find(
            "SELECT sequence, response, checksum FROM appender WHERE id = ?",
            row ->
                new LastAppend(
                    row.getLong(1), ByteString.copyFrom(row.getBytes(2)), row.getLong(3)),
            id);
    Optional<LastAppend> intact =
        found.filter(
            last ->
                last.checksum()
                    == RowChecksum.of(id, last.sequence(), last.response().toByteArray()));
    if (found.isPresent() && intact.isEmpty()) {
      sql.reportDamage("the record of an append was changed");
    }
    return intact;
  }
}
