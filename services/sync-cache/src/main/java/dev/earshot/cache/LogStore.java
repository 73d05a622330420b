package dev.earshot.cache;

import dev.earshot.kit.store.Database;
import dev.earshot.wire.cache.AppendRequest;
import dev.earshot.wire.cache.AppendResponse;
import dev.earshot.wire.cache.Page;
import dev.earshot.wire.cache.ReadRequest;
import java.util.concurrent.CompletableFuture;
import java.util.function.LongSupplier;

/** The logs of all spaces. All their state is in the database. */
final class LogStore {
  /** How often {@link #tidy} must run at least. */
  static final long TIDY_MILLIS = 1_000;

  /** Keeps a reader that waits for an overdue entry from asking in a tight loop. */
  static final long OVERDUE_MILLIS = 10;

  private final Database database;
  private final Capacity capacity;
  private final LongSupplier clockMillis;
  private volatile boolean promotionFails;

  LogStore(Database database, Capacity capacity, LongSupplier clockMillis) {
    this.database = database;
    this.capacity = capacity;
    this.clockMillis = clockMillis;
  }

  CompletableFuture<AppendResponse> append(AppendRequest request) {
    Requests.check(request);
    return database.writeBulk(
        request.getSerializedSize(),
        sql -> new Append(sql, capacity, clockMillis.getAsLong()).run(request));
  }

  CompletableFuture<Page> read(ReadRequest request) {
    Requests.check(request.getSpace());
    long overdueMillis = promotionFails ? TIDY_MILLIS : OVERDUE_MILLIS;
    return database.read(
        sql -> new PageRead(sql, request, clockMillis.getAsLong()).run(overdueMillis));
  }

  CompletableFuture<Long> usedBytes() {
    return database.read(sql -> new Entries(sql).usedBytes());
  }

  /**
   * Does a bounded share of sweeping and promoting, and says how many milliseconds may pass before
   * the next. They are two writes, so that neither can keep the other from its commit.
   */
  CompletableFuture<Long> tidy() {
    CompletableFuture<Long> sweep =
        database.write(
            sql -> new Entries(sql).sweep(clockMillis.getAsLong()) > 0 ? 0 : TIDY_MILLIS);
    CompletableFuture<Long> promotion =
        database
            .write(
                sql -> {
                  var waiting = new WaitingRoom(sql);
                  long now = clockMillis.getAsLong();
                  waiting.promote(now);
                  return waiting.nextDueMillis().map(due -> due - now).orElse(TIDY_MILLIS);
                })
            .whenComplete((delay, failure) -> promotionFails = failure != null);
    return sweep.thenCombine(promotion, (first, second) -> Math.max(0, Math.min(first, second)));
  }
}
