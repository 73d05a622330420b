package dev.earshot.kit.store;

import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/**
 * A service's database. No method blocks; a future fails with a {@link
 * dev.earshot.overlay.input.Refusal} when the work throws one or the database cannot do it.
 */
public final class Database implements AutoCloseable {
  private final Writer writer;
  private final Readers readers;

  private Database(Writer writer, Readers readers) {
    this.writer = writer;
    this.readers = readers;
  }

  /** Opens {@code SERVICE.db}, migrated by the scripts in the resource folder {@code db/sqlite}. */
  public static Database open(Path directory, String service) {
    var sqlite = new Sqlite(directory.resolve(service + ".db"));
    sqlite.migrate();
    var failures = new Failures(service, sqlite);
    var writer = new Writer(sqlite, failures);
    writer.start();
    return new Database(writer, new Readers(sqlite, failures));
  }

  /** Runs the work on one snapshot. */
  public <T> CompletableFuture<T> read(Function<Sql, T> work) {
    return readers.submit(work);
  }

  /**
   * Runs the work atomically, after all earlier writes, and completes once it is on disk. Work runs
   * again if a commit that it shared fails, so it must leave its effects to the future.
   */
  public <T> CompletableFuture<T> write(Function<Sql, T> work) {
    return writeBulk(0, work);
  }

  /**
   * A write that adds about this many bytes. They count toward the queue's bound, and the write is
   * refused before the disk is quite full, which leaves room for the writes that delete.
   */
  public <T> CompletableFuture<T> writeBulk(long bytes, Function<Sql, T> work) {
    var write = new Write<>(bytes, work, new CompletableFuture<>());
    writer.submit(write);
    return write.result();
  }

  /** How many transactions the database itself has failed, refusals aside. */
  public long failedCommits() {
    return writer.failedCommits();
  }

  Writer writer() {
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
}
