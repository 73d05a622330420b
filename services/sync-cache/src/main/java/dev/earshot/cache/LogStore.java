package dev.earshot.cache;

import dev.earshot.cache.LogTable.Log;
import dev.earshot.kit.store.Database;
import dev.earshot.kit.store.SqlExecutor;
import dev.earshot.wire.cache.AppendRequest;
import dev.earshot.wire.cache.AppendResponse;
import dev.earshot.wire.cache.Page;
import dev.earshot.wire.cache.ReadRequest;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.ObjLongConsumer;
import java.util.function.ToLongFunction;
import java.util.stream.IntStream;

/**
 * Appends to and reads the logs of retained messages, one for each space. All state is in the
 * database, so any replica can serve any request.
 */
final class LogStore {
  /** The longest allowed interval between runs of {@link #maintain}. */
  static final long MAINTENANCE_MILLIS = 1_000;

  /** Keeps a reader that waits for an overdue entry from asking in a tight loop. */
  static final long OVERDUE_MILLIS = 10;

  private record DueWork(boolean sweep, long promoteInMillis) {}

  private final Database database;
  private final CapacityLimits capacity;
  private final ToLongFunction<SqlExecutor> clock;
  private volatile boolean promotionFails;

  LogStore(Database database, CapacityLimits capacity, ToLongFunction<SqlExecutor> clock) {
    this.database = database;
    this.capacity = capacity;
    this.clock = clock;
  }

  /** Must complete before the first request. */
  CompletableFuture<Void> start() {
    return write((sql, now) -> logs(sql).resumeAfterRestore(now));
  }

  CompletableFuture<AppendResponse> append(AppendRequest request) {
    RequestValidator.check(request);
    return database.writeBulk(
        request.getSerializedSize(),
        sql -> new AppendTransaction(sql, capacity, clock.applyAsLong(sql)).run(request));
  }

  CompletableFuture<Page> read(ReadRequest request) {
    RequestValidator.check(request.getSpace());
    return database.read(sql -> peek(sql, request)).thenCompose(page -> orRepaired(page, request));
  }

  CompletableFuture<List<Page>> readHeads(List<ReadRequest> requests) {
    RequestValidator.checkHeads(requests);
    return database
        .read(sql -> requests.stream().map(request -> peek(sql, request)).toList())
        .thenCompose(
            found -> {
              List<CompletableFuture<Page>> pages =
                  IntStream.range(0, found.size())
                      .mapToObj(i -> orRepaired(found.get(i), requests.get(i)))
                      .toList();
              return CompletableFuture.allOf(pages.toArray(CompletableFuture<?>[]::new))
                  .thenApply(done -> pages.stream().map(CompletableFuture::join).toList());
            });
  }

  /**
   * Deletes some expired entries and moves some due entries into their logs. Returns how many
   * milliseconds may pass before the next run. The two are separate writes, so that the failure of
   * one does not undo the other.
   */
  CompletableFuture<Long> maintain() {
    return database
        .read(this::dueWork)
        .thenCompose(
            dueWork -> {
              boolean promote = dueWork.promoteInMillis() == 0;
              List<CompletableFuture<Void>> writes = new ArrayList<>();
              if (dueWork.sweep()) {
                writes.add(write((sql, now) -> new OffsetRangeTable(sql).sweep(now)));
              }
              if (promote) {
                writes.add(
                    write((sql, now) -> new DelayedEntryTable(sql).promote(logs(sql), now))
                        .whenComplete((done, failure) -> promotionFails = failure != null));
              }
              return CompletableFuture.allOf(writes.toArray(CompletableFuture<?>[]::new))
                  .thenApply(done -> writes.isEmpty() ? dueWork.promoteInMillis() : 0);
            });
  }

  /** Runs the integrity audit. It reads every offset range and delayed entry, so call it rarely. */
  CompletableFuture<Void> audit() {
    return inspectWaiting(Long.MIN_VALUE)
        .thenCompose(done -> database.read(sql -> new LostRowDetector(sql, logs(sql)).suspects()))
        .thenCompose(
            epochs ->
                write(
                    (sql, now) -> {
                      epochs.forEach(
                          epoch -> new LostRowDetector(sql, logs(sql)).settle(epoch, now));
                      new AppendDeduplicator(sql).forgetIdle(now);
                    }));
  }

  /** Verifies the delayed entries in batches, so that no transaction is long. */
  private CompletableFuture<Void> inspectWaiting(long afterArrival) {
    return database
        .read(sql -> new DelayedEntryTable(sql).inspect(afterArrival))
        .thenCompose(
            found -> {
              if (found.through() == afterArrival) {
                return CompletableFuture.completedFuture(null);
              }
              CompletableFuture<Void> cleared =
                  found.isIntact()
                      ? CompletableFuture.completedFuture(null)
                      : write(
                          (sql, now) ->
                              new DelayedEntryTable(sql).dropDamaged(afterArrival, logs(sql), now));
              return cleared.thenCompose(done -> inspectWaiting(found.through()));
            });
  }

  private DueWork dueWork(SqlExecutor sql) {
    long now = clock.applyAsLong(sql);
    long dueIn =
        new DelayedEntryTable(sql)
            .nextDueMillis()
            .map(due -> Math.max(due, now) - now)
            .orElse(MAINTENANCE_MILLIS);
    return new DueWork(
        new OffsetRangeTable(sql).anyExpired(now), Math.min(dueIn, MAINTENANCE_MILLIS));
  }

  private Optional<Page> peek(SqlExecutor sql, ReadRequest request) {
    return logs(sql)
        .peek(request.getSpace(), request.getSeen())
        .map(log -> page(sql, log, request));
  }

  private CompletableFuture<Page> orRepaired(Optional<Page> page, ReadRequest request) {
    return page.map(CompletableFuture::completedFuture).orElseGet(() -> repairAndRead(request));
  }

  private CompletableFuture<Page> repairAndRead(ReadRequest request) {
    return database.write(
        sql ->
            page(
                sql,
                logs(sql).open(request.getSpace(), request.getSeen(), clock.applyAsLong(sql)),
                request));
  }

  private Page page(SqlExecutor sql, Log log, ReadRequest request) {
    return new PageReader(sql, log, clock.applyAsLong(sql))
        .read(request, promotionFails ? MAINTENANCE_MILLIS : OVERDUE_MILLIS);
  }

  private CompletableFuture<Void> write(ObjLongConsumer<SqlExecutor> work) {
    return database
        .write(
            sql -> {
              work.accept(sql, clock.applyAsLong(sql));
              return true;
            })
        .thenAccept(done -> {});
  }

  private LogTable logs(SqlExecutor sql) {
    return new LogTable(sql, capacity.maxLogs());
  }
}
