package dev.earshot.kit.store;

import dev.earshot.model.Refusal;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * The one thread that writes to the store. It uses group commit: all writes that arrive during one
 * commit share the next transaction, each under its own savepoint.
 */
final class GroupCommitWriter {
  private static final Duration STUCK_AFTER = Duration.ofSeconds(60);
  private static final Duration CLOSE_TIMEOUT = Duration.ofSeconds(10);

  private final DatabaseEngine engine;
  private final DatabaseFailureTranslator failures;
  private final JdbcSession session;
  private final WriteQueue queue = new WriteQueue();
  private final Thread thread = new Thread(this::run, "store-writer");
  private final AtomicLong commits = new AtomicLong();
  private final AtomicLong failedCommits = new AtomicLong();
  private volatile @Nullable Long busySinceNanos;

  GroupCommitWriter(
      DatabaseEngine engine, JdbcSession session, DatabaseFailureTranslator failures) {
    this.engine = engine;
    this.failures = failures;
    this.session = session;
  }

  void start() {
    thread.setDaemon(true);
    thread.start();
  }

  void submit(PendingWrite<?> write) {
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
      int most = engine.maxBatchWrites();
      for (var batch = queue.takeBatch(most); !batch.isEmpty(); batch = queue.takeBatch(most)) {
        busySinceNanos = System.nanoTime();
        write(batch);
        busySinceNanos = null;
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } finally {
      queue.close();
      session.close();
    }
  }

  private void write(List<PendingWrite<?>> batch) {
    List<Runnable> announcements;
    try {
      announcements = commit(batch);
    } catch (RuntimeException failure) {
      failedCommits.incrementAndGet();
      session.recoverFrom(failure);
      // A commit that lost its connection may have gone through, so its work must not run again.
      if (batch.size() == 1 || DatabaseEngine.Fault.UNREACHABLE.caused(failure)) {
        RuntimeException reason = failures.ofWrite(failure);
        batch.forEach(write -> write.result().completeExceptionally(reason));
      } else {
        // Retry them one by one, so that one bad write does not fail the others.
        batch.forEach(write -> write(List.of(write)));
      }
      return;
    }
    // Only now, after the commit, so that whatever a caller sees acknowledged is on disk.
    announcements.forEach(Runnable::run);
  }

  private List<Runnable> commit(List<PendingWrite<?>> batch) {
    List<Runnable> announcements = new ArrayList<>();
    SqlExecutor sql = session.beginWrite();
    DatabaseEngine.DiskCheck disk = engine.checkDisk(sql);
    for (PendingWrite<?> write : batch) {
      sql.update("SAVEPOINT one_write");
      try {
        announcements.add(write.bytes() == 0 ? write.run(sql) : runWithin(disk, sql, write));
      } catch (Refusal refusal) {
        sql.update("ROLLBACK TO SAVEPOINT one_write");
        announcements.add(() -> write.result().completeExceptionally(refusal));
      }
      sql.update("RELEASE SAVEPOINT one_write");
    }
    session.commit();
    commits.incrementAndGet();
    return announcements;
  }

  private Runnable runWithin(
      DatabaseEngine.DiskCheck disk, SqlExecutor sql, PendingWrite<?> write) {
    return disk.ifItFits(() -> write.run(sql)).orElseThrow(failures::diskFull);
  }
}
