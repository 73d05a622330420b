package dev.earshot.kit.store;

import dev.earshot.kit.store.DatabaseEngine.Fault;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One thread's JDBC connection, with its transactions and prepared statements. A lost connection is
 * replaced between transactions.
 */
final class JdbcSession {
  /** The driver's time-out covers waiting for an answer, but not a server that stops reading. */
  private static final long TRANSACTION_SECONDS = 20;

  private static final ScheduledThreadPoolExecutor WATCHDOG = watchdog();

  interface Execution<T> {
    T run(PreparedStatement statement) throws SQLException;
  }

  private final DatabaseEngine engine;
  private final SchemaMigrator format;
  private final SqlExecutor sql;
  private final String stampQuery;
  private final Map<String, PreparedStatement> statements = new HashMap<>();
  private @Nullable Connection connection;
  private @Nullable Future<?> deadline;
  private long beganAtMillis;

  JdbcSession(DatabaseEngine engine, SchemaMigrator format, DatabaseFailureTranslator failures) {
    this.engine = engine;
    this.format = format;
    this.sql = new SqlExecutor(this, failures);
    this.stampQuery =
        "SELECT " + SchemaMigrator.Stamp.COLUMNS + ", " + engine.clock() + " FROM store";
  }

  SqlExecutor beginWrite() {
    return begin(engine::beginWrite);
  }

  SqlExecutor beginRead() {
    return begin(engine::beginRead);
  }

  long beganAtMillis() {
    return beganAtMillis;
  }

  void commit() {
    try {
      sql.update("COMMIT");
    } catch (StoreException failure) {
      throw failure.fault() == Fault.UNREACHABLE
          ? new StoreException(
              Fault.UNREACHABLE,
              "the write may or may not have been stored: " + failure.reason(),
              failure)
          : failure;
    }
    cancelDeadline();
  }

  /** Ends the transaction, if an error has not ended it already. */
  void rollBack() {
    if (connection != null) {
      sql.attempt(() -> sql.update("ROLLBACK"));
    }
    cancelDeadline();
  }

  /** A server that failed may have become a standby, so its connection is not used again. */
  void recoverFrom(RuntimeException failure) {
    if (Fault.UNREACHABLE.caused(failure)) {
      close();
    } else {
      rollBack();
    }
    if (Fault.DISK.caused(failure)) {
      engine.reclaimSpace(sql);
    }
  }

  void close() {
    Connection closing = connection;
    connection = null;
    statements.clear();
    cancelDeadline();
    if (closing != null) {
      try {
        closing.close();
      } catch (SQLException ignored) {
        // The connection is discarded either way.
      }
    }
  }

  <T> T execute(String text, Execution<T> execution) {
    try {
      PreparedStatement statement = prepared(text);
      T result = execution.run(statement);
      // Otherwise the cached statement would keep its last, perhaps large, arguments in memory.
      statement.clearParameters();
      return result;
    } catch (SQLException e) {
      discard(text, e);
      throw StoreException.of(engine, e);
    }
  }

  private SqlExecutor begin(Consumer<SqlExecutor> start) {
    boolean reused = connection != null;
    try {
      connectAndRun(start);
    } catch (StoreException failure) {
      // The server may have restarted since the last transaction.
      if (!reused || !isClosed()) {
        throw failure;
      }
      close();
      connectAndRun(start);
    }
    beganAtMillis =
        sql.find(
                stampQuery,
                row -> {
                  format.check(SchemaMigrator.Stamp.read(row));
                  return row.getLong(4);
                })
            .orElseThrow(() -> StoreException.damaged("the table store is empty"));
    return sql;
  }

  private void connectAndRun(Consumer<SqlExecutor> start) {
    if (connection == null) {
      try {
        connection = engine.connect();
      } catch (SQLException e) {
        throw new StoreException(Fault.UNREACHABLE, StoreException.of(engine, e).reason(), e);
      }
    }
    if (engine.isShared()) {
      Connection watched = Objects.requireNonNull(connection);
      deadline =
          WATCHDOG.schedule(
              () -> {
                watched.abort(ForkJoinPool.commonPool());
                return null;
              },
              TRANSACTION_SECONDS,
              TimeUnit.SECONDS);
    }
    start.accept(sql);
  }

  private boolean isClosed() {
    Connection current = connection;
    try {
      return current == null || current.isClosed();
    } catch (SQLException e) {
      return true;
    }
  }

  private void cancelDeadline() {
    if (deadline != null) {
      deadline.cancel(false);
      deadline = null;
    }
  }

  private PreparedStatement prepared(String text) throws SQLException {
    PreparedStatement statement = statements.get(text);
    if (statement == null) {
      Connection current = connection;
      if (current == null) {
        throw new SQLException("there is no connection");
      }
      statement = current.prepareStatement(text);
      statements.put(text, statement);
    }
    return statement;
  }

  /** SQLite's driver leaves a statement unusable after some errors. */
  private void discard(String text, SQLException cause) {
    PreparedStatement statement = statements.remove(text);
    try {
      if (statement != null) {
        statement.close();
      }
    } catch (SQLException e) {
      cause.addSuppressed(e);
    }
  }

  private static ScheduledThreadPoolExecutor watchdog() {
    var threads = new DefaultThreadFactory("store-watchdog", true);
    var watchdog = new ScheduledThreadPoolExecutor(1, threads);
    watchdog.setRemoveOnCancelPolicy(true);
    return watchdog;
  }
}
