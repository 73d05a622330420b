package dev.earshot.kit.store;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Map;
import java.util.Optional;
import org.flywaydb.core.Flyway;
import org.sqlite.SQLiteConfig;
import org.sqlite.SQLiteDataSource;
import org.sqlite.SQLiteErrorCode;
import org.sqlite.SQLiteOpenMode;

/** A store in one SQLite file. */
final class SqliteEngine implements DatabaseEngine {
  private static final int BUSY_TIMEOUT_MILLIS = 2_000;
  private static final int KEPT_WAL_BYTES = 16 << 20;
  private static final long MAX_RESERVE_BYTES = 64 << 20;
  private static final int PAGE_BYTES = 4_096;
  private static final Map<String, String> TYPES = Map.of("bytes", "BLOB", "text", "TEXT");

  private final Path file;
  private final SQLiteDataSource source;

  SqliteEngine(Path file) {
    var config = new SQLiteConfig();
    config.setJournalMode(SQLiteConfig.JournalMode.WAL);
    config.setSynchronous(SQLiteConfig.SynchronousMode.FULL);
    config.setTempStore(SQLiteConfig.TempStore.MEMORY);
    config.setJournalSizeLimit(KEPT_WAL_BYTES);
    config.setBusyTimeout(BUSY_TIMEOUT_MILLIS);
    config.setGetGeneratedKeys(false);
    // No mutex is needed, as each connection is used by one thread.
    config.setOpenMode(SQLiteOpenMode.NOMUTEX);
    this.file = file.toAbsolutePath().normalize();
    this.source = source(this.file, config);
  }

  @Override
  public boolean isShared() {
    return false;
  }

  @Override
  public void prepare(SchemaMigrator format) throws SQLException, IOException {
    if (Files.exists(file)) {
      format.migrate(Flyway.configure().dataSource(source), TYPES, inspect());
    } else {
      create(format);
    }
  }

  @Override
  public Connection connect() throws SQLException {
    return source.getConnection();
  }

  @Override
  public void beginWrite(SqlExecutor sql) {
    sql.update("BEGIN IMMEDIATE");
  }

  @Override
  public void beginRead(SqlExecutor sql) {
    sql.update("BEGIN");
  }

  @Override
  public String clock() {
    return "CAST(round(unixepoch('subsec') * 1000) AS BIGINT)";
  }

  @Override
  public int maxBatchWrites() {
    return 1_000;
  }

  /** Some full disks, such as one at its quota, show only as an I/O error. */
  @Override
  public Fault classify(SQLException failure) {
    return switch (SQLiteErrorCode.getErrorCode(failure.getErrorCode() & 0xff)) {
      case SQLITE_FULL, SQLITE_IOERR -> Fault.DISK;
      case SQLITE_CORRUPT, SQLITE_NOTADB -> Fault.DAMAGE;
      case SQLITE_BUSY -> Fault.UNREACHABLE;
      default -> Fault.OTHER;
    };
  }

  /**
   * Leaves the disk a reserve. Deleting rows takes room in the write-ahead log, so a database that
   * filled its disk could never free any of it.
   */
  @Override
  public DiskCheck checkDisk(SqlExecutor sql) {
    var onDisk = file.toFile();
    long reserve = Math.min(MAX_RESERVE_BYTES, onDisk.getTotalSpace() / 4);
    // Halved, because a new page is written to the log and then to the file.
    long safeBytes = onDisk.length() + (onDisk.getUsableSpace() - reserve) / 2;
    return write -> {
      long allowedBytes = Math.max(safeBytes, sizeBytes(sql));
      return Optional.of(write.get()).filter(done -> sizeBytes(sql) <= allowedBytes);
    };
  }

  /** Empties the write-ahead log, so that its space can be written again. */
  @Override
  public void reclaimSpace(SqlExecutor sql) {
    sql.attempt(() -> sql.number("PRAGMA wal_checkpoint(PASSIVE)"));
  }

  @Override
  public String toString() {
    return file.toString();
  }

  /** Builds the store under a temporary name, so an empty or partial file always means damage. */
  private void create(SchemaMigrator format) throws IOException {
    Path directory = file.resolveSibling("");
    if (!Files.isDirectory(directory)) {
      Files.createDirectories(directory);
    }
    if (sibling("-wal").toFile().length() > 0) {
      throw StoreException.damaged("the file is missing, but " + sibling("-wal") + " is there");
    }
    Path draft = sibling(".new");
    Files.deleteIfExists(draft);
    format.migrate(Flyway.configure().dataSource(source(draft, new SQLiteConfig())), TYPES, null);
    Files.move(draft, file);
  }

  /**
   * Checks the whole file, on a connection with default settings, so that a file which is not a
   * store is left unchanged.
   */
  private SchemaMigrator.Stamp inspect() throws SQLException, IOException {
    long bytes = Files.size(file);
    if (bytes == 0) {
      throw StoreException.damaged("the file is empty");
    }
    try (Connection connection = source(file, new SQLiteConfig()).getConnection()) {
      String verdict = firstValue(connection, "PRAGMA quick_check(1)");
      if (!verdict.equals("ok")) {
        throw StoreException.damaged(verdict.replace('\n', ' '));
      }
      if (firstValue(
              connection,
              "SELECT count(*) FROM pragma_table_info('store') WHERE name = 'written_by'")
          .equals("0")) {
        throw StoreException.unusable("it is a database, but not one of Earshot's");
      }
      // SQLite reads the missing end of a page as zeros. A full disk can leave such an end as well,
      // but then the write-ahead log has the page.
      if (bytes % PAGE_BYTES != 0 && sibling("-wal").toFile().length() == 0) {
        throw StoreException.damaged("the file ends in the middle of a page");
      }
      return SchemaMigrator.stampOf(connection);
    }
  }

  private Path sibling(String suffix) {
    return file.resolveSibling(file.getFileName() + suffix);
  }

  private static String firstValue(Connection connection, String query) throws SQLException {
    try (Statement statement = connection.createStatement();
        ResultSet row = statement.executeQuery(query)) {
      return row.next() ? row.getString(1) : "";
    }
  }

  /** The database's size, with what the open transaction has added. */
  private static long sizeBytes(SqlExecutor sql) {
    return sql.number("PRAGMA page_count") * sql.number("PRAGMA page_size");
  }

  private static SQLiteDataSource source(Path file, SQLiteConfig config) {
    var source = new SQLiteDataSource(config);
    // As a URI, so that a ? in the path is not taken for the start of options.
    source.setUrl("jdbc:sqlite:" + file.toUri());
    return source;
  }
}
