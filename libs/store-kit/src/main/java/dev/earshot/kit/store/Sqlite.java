package dev.earshot.kit.store;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import org.flywaydb.core.Flyway;
import org.flywaydb.core.api.FlywayException;
import org.flywaydb.core.api.MigrationState;
import org.sqlite.SQLiteConfig;
import org.sqlite.SQLiteDataSource;
import org.sqlite.SQLiteErrorCode;

/** All that is particular to SQLite, apart from the migrations. */
final class Sqlite {
  private static final int BUSY_TIMEOUT_MILLIS = 2_000;
  private static final int KEPT_WAL_BYTES = 16 << 20;
  private static final long MAX_RESERVE_BYTES = 64 << 20;

  private final Path file;
  private final SQLiteDataSource source;

  Sqlite(Path file) {
    var config = new SQLiteConfig();
    config.setJournalMode(SQLiteConfig.JournalMode.WAL);
    config.setSynchronous(SQLiteConfig.SynchronousMode.FULL);
    config.setTempStore(SQLiteConfig.TempStore.MEMORY);
    config.setJournalSizeLimit(KEPT_WAL_BYTES);
    config.setBusyTimeout(BUSY_TIMEOUT_MILLIS);
    config.setGetGeneratedKeys(false);
    this.file = file.toAbsolutePath().normalize();
    this.source = new SQLiteDataSource(config);
    // As a URI, so that a ? in the path is not taken for the start of options.
    source.setUrl("jdbc:sqlite:" + this.file.toUri());
  }

  /** Creates or upgrades the schema, and refuses one written by a newer release. */
  void migrate() {
    try {
      Path directory = file.resolveSibling("");
      if (!Files.isDirectory(directory)) {
        Files.createDirectories(directory);
      }
      Flyway flyway =
          Flyway.configure()
              .dataSource(source)
              .locations("classpath:db/sqlite")
              .failOnMissingLocations(true)
              .load();
      flyway.migrate();
      if (flyway.info().current().getState() == MigrationState.FUTURE_SUCCESS) {
        throw new FlywayException("it was written by a newer release");
      }
    } catch (IOException | FlywayException e) {
      throw cannotOpen(e);
    }
  }

  Sql connect() {
    try {
      return new Sql(source.getConnection());
    } catch (SQLException e) {
      throw cannotOpen(e);
    }
  }

  /** Takes the database's one write lock, so that no other writer runs until the commit. */
  void beginWrite(Sql sql) {
    sql.update("BEGIN IMMEDIATE");
  }

  /** All statements up to the end of this transaction see the same state. */
  void beginRead(Sql sql) {
    sql.update("BEGIN");
  }

  /** Ends the transaction, if an error has not ended it already. */
  void rollBack(Sql sql) {
    attempt(() -> sql.update("ROLLBACK"));
  }

  /** Empties the write-ahead log, so that its space can be written again. */
  void reclaimSpace(Sql sql) {
    attempt(() -> sql.number("PRAGMA wal_checkpoint(PASSIVE)"));
  }

  /** The database's size, with what the open transaction has added. */
  long sizeBytes(Sql sql) {
    return sql.number("PRAGMA page_count") * sql.number("PRAGMA page_size");
  }

  /**
   * The size that the database can reach and still leave its disk a reserve. Deleting rows takes
   * room in the write-ahead log, so a database that filled its disk could never free any of it.
   */
  long safeSizeBytes() {
    var onDisk = file.toFile();
    long reserve = Math.min(MAX_RESERVE_BYTES, onDisk.getTotalSpace() / 4);
    // Halved, because a new page is written to the log and then to the file.
    return onDisk.length() + (onDisk.getUsableSpace() - reserve) / 2;
  }

  /** Some full disks, such as one at its quota, show only as an I/O error. */
  boolean isDiskFailure(StoreException failure) {
    if (!(failure.getCause() instanceof SQLException cause)) {
      return false;
    }
    int primaryCode = cause.getErrorCode() & 0xff;
    return primaryCode == SQLiteErrorCode.SQLITE_FULL.code
        || primaryCode == SQLiteErrorCode.SQLITE_IOERR.code;
  }

  private StoreException cannotOpen(Exception cause) {
    return new StoreException("cannot open the database " + file + ": " + cause, cause);
  }

  private static void attempt(Runnable step) {
    try {
      step.run();
    } catch (StoreException ignored) {
      // The failure that led here is the one to report, and a lasting fault shows again next time.
    }
  }
}
