package dev.earshot.kit.store;

import dev.earshot.overlay.input.Refusal;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** The one thread that writes. All that arrives during a commit shares the next one. */
final class Writer {
  private static final Duration STUCK_AFTER = Duration.ofSeconds(60);
  private static final Duration CLOSE_TIMEOUT = Duration.ofSeconds(10);

  private final Sqlite sqlite;
  private final Failures failures;
  private final Sql sql;
  private final WriteQueue queue = new WriteQueue();
  private final Thread thread = new Thread(this::run, "store-writer");
  private final AtomicLong commits = new AtomicLong();
  private final AtomicLong failedCommits = new AtomicLong();
  private volatile @Nullable Long busySinceNanos;

  Writer(Sqlite sqlite, Failures failures) {
    this.sqlite = sqlite;
    this.failures = failures;
    this.sql = sqlite.connect();
  }

  void start() {
    thread.setDaemon(true);
    thread.start();
  }

  void submit(Write<?> write) {
    switch (queue.offer(write)) {
      case QUEUED -> {}
      case FULL -> write.result().completeExceptionally(failures.overloaded("writes"));
      case CLOSED -> write.result().completeExceptionally(failures.stopping());
    }
  }

  boolean isAlive() {
    Long since = busySinceNanos;
    return thread.isAlive() && (since == null || System.nanoTime() - since < STUCK_AFTER.toNanos());
  }

  int waiting() {
    return queue.size();
  }

  long commits() {
    return commits.get();
  }

  long failedCommits() {
    return failedCommits.get();
  }

  /** Lets the writes that are already queued finish. */
  void close() throws InterruptedException {
    queue.close();
    thread.join(CLOSE_TIMEOUT.toMillis());
  }

  private void run() {
    try {
      for (var batch = queue.takeBatch(); !batch.isEmpty(); batch = queue.takeBatch()) {
        busySinceNanos = System.nanoTime();
        write(batch);
        busySinceNanos = null;
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } finally {
      queue.close();
      sql.close();
    }
  }

  private void write(List<Write<?>> batch) {
    List<Runnable> announcements;
    try {
      announcements = commit(batch);
    } catch (RuntimeException failure) {
      failedCommits.incrementAndGet();
      sqlite.rollBack(sql);
      sqlite.reclaimSpace(sql);
      if (batch.size() == 1) {
        batch.get(0).result().completeExceptionally(failures.ofWrite(failure));
      } else {
        // One write that does not fit must not take the others down with it.
        batch.forEach(write -> write(List.of(write)));
      }
      return;
    }
    announcements.forEach(Runnable::run);
  }

  private List<Runnable> commit(List<Write<?>> batch) {
    List<Runnable> announcements = new ArrayList<>();
    sqlite.beginWrite(sql);
    long safeSizeBytes = sqlite.safeSizeBytes();
    for (Write<?> write : batch) {
      sql.update("SAVEPOINT one_write");
      try {
        announcements.add(write.bytes() == 0 ? write.run(sql) : runWithin(safeSizeBytes, write));
      } catch (Refusal refusal) {
        sql.update("ROLLBACK TO SAVEPOINT one_write");
        announcements.add(() -> write.result().completeExceptionally(refusal));
      }
      sql.update("RELEASE SAVEPOINT one_write");
    }
    sql.update("COMMIT");
    commits.incrementAndGet();
    return announcements;
  }

  private Runnable runWithin(long safeSizeBytes, Write<?> write) {
    long allowedBytes = Math.max(safeSizeBytes, sqlite.sizeBytes(sql));
    Runnable announcement = write.run(sql);
    if (sqlite.sizeBytes(sql) > allowedBytes) {
      throw failures.diskFull();
    }
    return announcement;
  }
}
