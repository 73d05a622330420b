package dev.earshot.cache;

import dev.earshot.cache.LogTable.Log;
import dev.earshot.kit.store.Database;
import dev.earshot.kit.store.Sql;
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

/** The logs of all spaces. All their state is in the database, so any replica can do anything. */
final class LogStore {
  /** How often {@link #tidy} must run at least. */
  static final long TIDY_MILLIS = 1_000;

  /** Keeps a reader that waits for an overdue entry from asking in a tight loop. */
  static final long OVERDUE_MILLIS = 10;

  private record Chores(boolean sweep, long promoteInMillis) {}

  private final Database database;
  private final CapacityLimits capacity;
  private final ToLongFunction<Sql> clock;
  private volatile boolean promotionFails;

  LogStore(Database database, CapacityLimits capacity, ToLongFunction<Sql> clock) {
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
    return database.read(sql -> peek(sql, request)).thenCompose(page -> orMended(page, request));
  }

  CompletableFuture<List<Page>> readHeads(List<ReadRequest> requests) {
    RequestValidator.checkHeads(requests);
    return database
        .read(sql -> requests.stream().map(request -> peek(sql, request)).toList())
        .thenCompose(
            found -> {
              List<CompletableFuture<Page>> pages =
                  IntStream.range(0, found.size())
                      .mapToObj(i -> orMended(found.get(i), requests.get(i)))
                      .toList();
              return CompletableFuture.allOf(pages.toArray(CompletableFuture<?>[]::new))
                  .thenApply(done -> pages.stream().map(CompletableFuture::join).toList());
            });
  }

  /**
   * Does a bounded share of sweeping and promoting, and says how many milliseconds may pass before
   * the next. They are two writes, so that neither can keep the other from its commit.
   */
  CompletableFuture<Long> tidy() {
    return database
        .read(this::chores)
        .thenCompose(
            chores -> {
              boolean promote = chores.promoteInMillis() == 0;
              List<CompletableFuture<Void>> writes = new ArrayList<>();
              if (chores.sweep()) {
                writes.add(write((sql, now) -> new OffsetRangeTable(sql).sweep(now)));
              }
              if (promote) {
                writes.add(
                    write((sql, now) -> new DelayedEntryTable(sql).promote(logs(sql), now))
                        .whenComplete((done, failure) -> promotionFails = failure != null));
              }
              return CompletableFuture.allOf(writes.toArray(CompletableFuture<?>[]::new))
                  .thenApply(done -> writes.isEmpty() ? chores.promoteInMillis() : 0);
            });
  }

  /** Reads every run and every waiting entry, so it is for now and then. */
  CompletableFuture<Void> audit() {
    return inspectWaiting(Long.MIN_VALUE)
        .thenCompose(done -> database.read(sql -> new IntegrityAudit(sql, logs(sql)).suspects()))
        .thenCompose(
            epochs ->
                write(
                    (sql, now) -> {
                      epochs.forEach(
                          epoch -> new IntegrityAudit(sql, logs(sql)).settle(epoch, now));
                      new AppendDeduplicator(sql).forgetIdle(now);
                    }));
  }

  /** A stretch at a time, so that no transaction is long. */
  private CompletableFuture<Void> inspectWaiting(long afterArrival) {
    return database
        .read(sql -> new DelayedEntryTable(sql).inspect(afterArrival))
        .thenCompose(
            found -> {
              if (found.through() == afterArrival) {
                return CompletableFuture.completedFuture(null);
              }
              CompletableFuture<Void> cleared =
                  found.isSound()
                      ? CompletableFuture.completedFuture(null)
                      : write(
                          (sql, now) ->
                              new DelayedEntryTable(sql).dropDamaged(afterArrival, logs(sql), now));
              return cleared.thenCompose(done -> inspectWaiting(found.through()));
            });
  }

  private Chores chores(Sql sql) {
    long now = clock.applyAsLong(sql);
    long dueIn =
        new DelayedEntryTable(sql)
            .nextDueMillis()
            .map(due -> Math.max(due, now) - now)
            .orElse(TIDY_MILLIS);
    return new Chores(new OffsetRangeTable(sql).anyExpired(now), Math.min(dueIn, TIDY_MILLIS));
  }

  private Optional<Page> peek(Sql sql, ReadRequest request) {
    return logs(sql)
        .peek(request.getSpace(), request.getSeen())
        .map(log -> page(sql, log, request));
  }

  private CompletableFuture<Page> orMended(Optional<Page> page, ReadRequest request) {
    return page.map(CompletableFuture::completedFuture).orElseGet(() -> mendAndRead(request));
  }

  private CompletableFuture<Page> mendAndRead(ReadRequest request) {
    return database.write(
        sql ->
            page(
                sql,
                logs(sql).open(request.getSpace(), request.getSeen(), clock.applyAsLong(sql)),
                request));
  }

  private Page page(Sql sql, Log log, ReadRequest request) {
    return new PageReader(sql, log, clock.applyAsLong(sql))
        .run(request, promotionFails ? TIDY_MILLIS : OVERDUE_MILLIS);
  }

  private CompletableFuture<Void> write(ObjLongConsumer<Sql> work) {
    return database
        .write(
            sql -> {
              work.accept(sql, clock.applyAsLong(sql));
              return true;
            })
        .thenAccept(done -> {});
  }

  private LogTable logs(Sql sql) {
    return new LogTable(sql, capacity.maxLogs());
  }
}
