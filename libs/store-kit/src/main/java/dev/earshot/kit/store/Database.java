package dev.earshot.kit.store;

import java.io.IOException;
import java.sql.SQLException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.flywaydb.core.api.FlywayException;

/**
 * A service's asynchronous access to its store, in SQLite or PostgreSQL. A future fails with a
 * {@code Refusal} when the work throws one or the database cannot do it.
 */
public final class Database implements AutoCloseable {
  private static final long SAMPLE_TIMEOUT_MILLIS = 500;

  private final DatabaseEngine engine;
  private final DatabaseFailureTranslator failures;
  private final GroupCommitWriter writer;
  private final ReadTransactionExecutor readers;

  private Database(
      DatabaseEngine engine, SchemaMigrator format, DatabaseFailureTranslator failures) {
    this.engine = engine;
    this.failures = failures;
    this.writer =
        new GroupCommitWriter(engine, new JdbcSession(engine, format, failures), failures);
    this.readers =
        new ReadTransactionExecutor(() -> new JdbcSession(engine, format, failures), failures);
  }

  /**
   * Makes or migrates the service's store. Blocks, and throws for a store that is damaged, another
   * service's or a newer release's.
   */
  public static Database open(StoreLocation location, String service, String release) {
    DatabaseEngine engine = location.engine(service);
    var format = new SchemaMigrator(service, release);
    try {
      engine.prepare(format);
    } catch (SQLException e) {
      throw cannotOpen(engine, StoreException.of(engine, e));
    } catch (StoreException e) {
      throw cannotOpen(engine, e);
    } catch (IOException | FlywayException e) {
      throw cannotOpen(engine, StoreException.unusable(e.toString()));
    }
    var database = new Database(engine, format, new DatabaseFailureTranslator(service));
    database.writer.start();
    return database;
  }

  /** Whether other replicas may be using the store. */
  public boolean isShared() {
    return engine.isShared();
  }

  /** Runs the work on one snapshot. */
  public <T> CompletableFuture<T> read(Function<SqlExecutor, T> work) {
    return readers.submit(work);
  }

  /**
   * Runs the work atomically, after all earlier writes of any replica, and completes once it is on
   * disk. The work runs again if a commit that it shared with others fails, so any side effect
   * outside the database must wait for the future.
   */
  public <T> CompletableFuture<T> write(Function<SqlExecutor, T> work) {
    return writeBulk(0, work);
  }

  /**
   * A write that adds about this many bytes. They count toward the queue's bound, and the write is
   * refused before the disk is quite full, which leaves room for the writes that delete.
   */
  public <T> CompletableFuture<T> writeBulk(long bytes, Function<SqlExecutor, T> work) {
    var write = new PendingWrite<>(bytes, work, new CompletableFuture<>());
    writer.submit(write);
    return write.result();
  }

  /** How many write transactions have failed. Refused requests do not count. */
  public long failedCommits() {
    return writer.failedCommits();
  }

  /** How many times corrupt or missing data has been found. */
  public long damage() {
    return failures.damage();
  }

  /** Reads a gauge's value, blocking briefly. NaN while the database does not answer. */
  public double sample(Function<SqlExecutor, Long> work) {
    return read(work)
        .orTimeout(SAMPLE_TIMEOUT_MILLIS, TimeUnit.MILLISECONDS)
        .handle((value, failure) -> failure == null ? value.doubleValue() : Double.NaN)
        .join();
  }

  GroupCommitWriter writer() {
    return writer;
  }

  @Override
  public void close() {
    try {
      readers.close();
      writer.close();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private static IllegalStateException cannotOpen(DatabaseEngine engine, StoreException failure) {
    String damaged = failure.fault() == DatabaseEngine.Fault.DAMAGE ? "it is damaged: " : "";
    return new IllegalStateException(
        "cannot open the store " + engine + ": " + damaged + failure.reason());
  }
}
