package dev.earshot.kit.store;

import com.google.common.util.concurrent.Uninterruptibles;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.Map;
import java.util.Objects;
import org.flywaydb.core.Flyway;
import org.jboss.logging.Logger;
import org.jspecify.annotations.Nullable;
import org.postgresql.ds.PGSimpleDataSource;

/** A store in a schema of a PostgreSQL database, which any number of replicas share. */
final class PostgresEngine implements DatabaseEngine {
  private static final Logger LOG = Logger.getLogger(Database.class);
  private static final Map<String, String> TYPES =
      Map.of("bytes", "BYTEA", "text", "TEXT COLLATE \"C\"");

  private static final Duration START_TIMEOUT = Duration.ofSeconds(30);
  private static final Duration REDIAL_PAUSE = Duration.ofMillis(200);
  private static final int CONNECT_SECONDS = 3;
  private static final int ANSWER_SECONDS = 8;
  private static final int MIGRATION_SECONDS = 3_600;
  private static final int LOCK_ATTEMPTS = 5;
  private static final String LOCK_TIMED_OUT = "55P03";
  private static final String UNDEFINED_TABLE = "42P01";

  /**
   * Session settings: time-outs, and planner options that force index scans. Each query is written
   * for one index. Other plans look cheap on an empty table, and a prepared statement keeps its
   * plan while the table grows.
   */
  private static final String SESSION =
      "-c statement_timeout=5s -c lock_timeout=750ms -c idle_in_transaction_session_timeout=15s"
          + " -c tcp_keepalives_idle=30 -c jit=off"
          + " -c enable_seqscan=off -c enable_bitmapscan=off -c enable_sort=off";

  private static final String COMMIT_SYNCHRONOUSLY =
      """
      SELECT set_config('synchronous_commit',
        CASE WHEN setting IN ('off', 'local') THEN 'on' ELSE setting END, false)
      FROM current_setting('synchronous_commit') AS setting
      """;

  /**
   * Disconnects a frozen replica that holds the write lock. No server time-out covers a client that
   * stops in the middle of a message.
   */
  private static final String EVICT_FROZEN_HOLDER =
      """
      SELECT pg_terminate_backend(pid) FROM pg_locks JOIN pg_stat_activity USING (pid)
      WHERE datname = current_database() AND relation = 'store'::regclass
        AND mode = 'ExclusiveLock' AND granted
        AND wait_event_type = 'Client' AND state_change < clock_timestamp() - interval '2 s'
      """;

  private final PostgresUrl url;
  private final String service;
  private final String schema;

  /** The last failure to connect. It is reused briefly, so that queued work fails fast. */
  private volatile @Nullable Outage outage;

  private record Outage(SQLException cause, long sinceNanos) {}

  PostgresEngine(PostgresUrl url, String service) {
    this.url = url;
    this.service = service;
    this.schema = "earshot_" + service.replace('-', '_');
  }

  @Override
  public boolean isShared() {
    return true;
  }

  /** Flyway's lock lets one of several starting replicas migrate, and has the others wait. */
  @Override
  public void prepare(SchemaMigrator format) throws SQLException {
    SchemaMigrator.Stamp stamp;
    try (Connection connection = awaitServer()) {
      warnOfUnsafeServer(connection);
      stamp = stampIfMade(connection);
    }
    var source = source(MIGRATION_SECONDS, "-c statement_timeout=" + MIGRATION_SECONDS + "s");
    format.migrate(Flyway.configure().dataSource(source).schemas(schema), TYPES, stamp);
  }

  @Override
  public Connection connect() throws SQLException {
    Outage last = outage;
    if (last != null && System.nanoTime() - last.sinceNanos() < REDIAL_PAUSE.toNanos()) {
      throw new SQLException(last.cause().getMessage(), last.cause().getSQLState());
    }
    try {
      return dial();
    } catch (SQLException failure) {
      outage = new Outage(failure, System.nanoTime());
      throw failure;
    }
  }

  /**
   * The server releases the lock only once the commit is visible. So replicas' writes appear in the
   * order in which they were made, and each sees all earlier ones.
   */
  @Override
  public void beginWrite(SqlExecutor sql) {
    for (int attempt = 1; ; attempt++) {
      try {
        sql.update("BEGIN ISOLATION LEVEL READ COMMITTED; LOCK TABLE store IN EXCLUSIVE MODE");
        return;
      } catch (StoreException failure) {
        if (!failure.hasState(LOCK_TIMED_OUT) || attempt == LOCK_ATTEMPTS) {
          throw failure;
        }
      }
      sql.update("ROLLBACK");
      if (sql.list(EVICT_FROZEN_HOLDER, row -> row.getBoolean(1)).contains(true)) {
        LOG.warnf("Disconnected a replica of %s that stood still with the write lock", service);
      }
    }
  }

  @Override
  public void beginRead(SqlExecutor sql) {
    sql.update("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY");
  }

  @Override
  public String clock() {
    return "CAST(floor(extract(epoch FROM clock_timestamp()) * 1000) AS BIGINT)";
  }

  /** Small, since other replicas wait for the lock, and only 64 savepoints are cheap to track. */
  @Override
  public int maxBatchWrites() {
    return 64;
  }

  @Override
  public Fault classify(SQLException failure) {
    String state = Objects.requireNonNullElse(failure.getSQLState(), "08");
    return switch (state) {
      case "53100", "58030" -> Fault.DISK;
      case "XX001", "XX002" -> Fault.DAMAGE;
      // SQLSTATE classes: connection, transaction state, resources, locks, operator intervention.
      default -> state.matches("(08|25|53|55|57).*") ? Fault.UNREACHABLE : Fault.OTHER;
    };
  }

  @Override
  public String toString() {
    return url + ", schema " + schema;
  }

  private Connection dial() throws SQLException {
    Connection connection = source(ANSWER_SECONDS, SESSION).getConnection();
    try (Statement statement = connection.createStatement()) {
      statement.execute(COMMIT_SYNCHRONOUSLY);
      return connection;
    } catch (SQLException failure) {
      connection.close();
      throw failure;
    }
  }

  private Connection awaitServer() throws SQLException {
    long began = System.nanoTime();
    for (int attempt = 1; ; attempt++) {
      try {
        return dial();
      } catch (SQLException failure) {
        if (classify(failure) != Fault.UNREACHABLE
            || System.nanoTime() - began > START_TIMEOUT.toNanos()) {
          throw failure;
        }
        if (attempt == 1) {
          LOG.warnf("Waiting for %s: %s", url, StoreException.of(this, failure).reason());
        }
        Uninterruptibles.sleepUninterruptibly(REDIAL_PAUSE);
      }
    }
  }

  private PGSimpleDataSource source(int answerSeconds, String options) throws SQLException {
    PGSimpleDataSource source = url.newSource();
    source.setCurrentSchema(schema);
    source.setApplicationName("earshot " + service);
    // A standby may lag, which would make stored data seem to have been lost.
    source.setTargetServerType("primary");
    source.setConnectTimeout(CONNECT_SECONDS);
    source.setSocketTimeout(answerSeconds);
    source.setTcpKeepAlive(true);
    source.setReWriteBatchedInserts(true);
    // The detail quotes rows, which hold users' messages.
    source.setLogServerErrorDetail(false);
    source.setOptions(
        (Objects.requireNonNullElse(source.getOptions(), "") + " " + options).strip());
    return source;
  }

  private void warnOfUnsafeServer(Connection connection) throws SQLException {
    try (Statement statement = connection.createStatement();
        ResultSet row = statement.executeQuery("SHOW fsync")) {
      if (row.next() && !row.getBoolean(1)) {
        LOG.warnf("%s has fsync off, so a power cut can lose what was acknowledged", url);
      }
    }
  }

  private static SchemaMigrator.@Nullable Stamp stampIfMade(Connection connection)
      throws SQLException {
    try {
      return SchemaMigrator.stampOf(connection);
    } catch (SQLException failure) {
      if (UNDEFINED_TABLE.equals(failure.getSQLState())) {
        return null;
      }
      throw failure;
    }
  }
}
