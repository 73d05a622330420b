package dev.earshot.kit.store;

import java.io.IOException;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Optional;
import java.util.function.Supplier;

/**
 * The operations that differ between SQLite and PostgreSQL. {@code toString} says where the store
 * is.
 */
sealed interface DatabaseEngine permits SqliteEngine, PostgresEngine {
  /** What a failed statement says about the database. */
  enum Fault {
    /** The database is down or busy, so any other statement would fail too. */
    UNREACHABLE,
    DISK,
    DAMAGE,
    OTHER;

    boolean caused(RuntimeException failure) {
      return failure instanceof StoreException stored && stored.fault() == this;
    }
  }

  /** Whether several replicas may use the store. */
  boolean isShared();

  /** Makes the store, or checks it and brings it up to this release's format. */
  void prepare(SchemaMigrator format) throws SQLException, IOException;

  Connection connect() throws SQLException;

  /** Takes the store's one write lock, so that no other writer runs until the commit. */
  void beginWrite(SqlExecutor sql);

  /** All statements up to the end of this transaction see the same state. */
  void beginRead(SqlExecutor sql);

  /** An expression for the store's clock, in milliseconds since 1970. */
  String clock();

  /** How many writes may share a transaction. */
  int maxBatchWrites();

  Fault classify(SQLException failure);

  /** Returns the check of free disk space for the write transaction that has just begun. */
  default DiskCheck checkDisk(SqlExecutor sql) {
    return write -> Optional.of(write.get());
  }

  /** Frees what room it can after a failed write. */
  default void reclaimSpace(SqlExecutor sql) {}

  /** Runs a write that adds data, and returns its result if the disk keeps enough room. */
  interface DiskCheck {
    Optional<Runnable> ifItFits(Supplier<Runnable> write);
  }
}
