package dev.earshot.kit.store;

import static dev.earshot.kit.store.DatabaseTest.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.earshot.model.Refusal;
import dev.earshot.testing.postgres.TestPostgres;
import java.nio.file.Path;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(value = 90, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
@Tag("slow")
class PostgresEngineTest {
  private final TestPostgres server = TestPostgres.shared();
  private final String url = server.emptiedDatabase();
  private final Queue<Database> opened = new ConcurrentLinkedQueue<>();
  private final CompletableFuture<Integer> gate = new CompletableFuture<>();

  @AfterEach
  void close() {
    gate.complete(0);
    server.start();
    opened.forEach(Database::close);
  }

  @Test
  void replicasThatStartTogetherMigrateOnceAndWriteInTurn() {
    var starts =
        IntStream.range(0, 4)
            .mapToObj(
                i -> CompletableFuture.supplyAsync(this::open, task -> new Thread(task).start()))
            .toList();
    List<Database> replicas = starts.stream().map(CompletableFuture::join).toList();

    var writes =
        IntStream.range(0, 200)
            .mapToObj(i -> replicas.get(i % 4).write(sql -> insert(sql, count(sql))))
            .toList();

    writes.forEach(CompletableFuture::join);
    assertThat(replicas.get(0).read(PostgresEngineTest::count).join()).isEqualTo(200);
  }

  @Test
  void commitsAreSynchronousWhateverTheServersDefault() {
    TestPostgres.execute(
        url,
        "DO $$ BEGIN EXECUTE format('ALTER DATABASE %I SET synchronous_commit = off', current_database()); END $$");

    assertThat(
            open()
                .write(sql -> sql.list("SHOW synchronous_commit", row -> row.getString(1)))
                .join())
        .containsExactly("on");
  }

  @Test
  void aReplicaThatFreezesWithTheLockLosesItAndItsWrite() {
    Database other = open();
    CompletableFuture<?> frozen = hold(open(), 1);

    other.write(sql -> insert(sql, 2)).join();

    gate.complete(0);
    assertRefused(frozen, Refusal.Kind.UNAVAILABLE, "the database of test-store failed");
    assertThat(other.read(sql -> sql.list("SELECT number FROM item", row -> row.getLong(1))).join())
        .containsExactly(2L);
  }

  @Test
  void writesWhoseCommitLosesItsConnectionDoNotRunAgain() {
    Database database = open();
    TestPostgres.execute(
        url,
        """
        SET search_path = earshot_test_store;
        CREATE FUNCTION hang_up() RETURNS trigger LANGUAGE plpgsql AS
          'BEGIN PERFORM pg_terminate_backend(pg_backend_pid()), pg_sleep(1); RETURN NULL; END';
        CREATE CONSTRAINT TRIGGER at_commit AFTER INSERT ON item INITIALLY DEFERRED
          FOR EACH ROW WHEN (NEW.number > 0) EXECUTE FUNCTION hang_up()
        """);
    var runs = new AtomicInteger();
    var unused = hold(database, 0);
    var writes =
        Stream.generate(() -> database.write(sql -> insert(sql, runs.incrementAndGet())))
            .limit(2)
            .toList();

    gate.complete(0);

    writes.forEach(
        write -> assertRefused(write, Refusal.Kind.UNAVAILABLE, "may or may not have been stored"));
    assertThat(runs).hasValue(2);
    assertThat(database.write(sql -> insert(sql, -1)).join()).isEqualTo(1);
  }

  @Test
  void whileTheServerIsDownCallsFailAndAfterwardsTheyWork() {
    Database busy = open();
    Database idle = open();
    idle.write(sql -> insert(sql, 1)).join();

    server.crash();
    assertRefused(busy.write(sql -> insert(sql, 2)), Refusal.Kind.UNAVAILABLE, "database of");
    assertThat(busy.sample(PostgresEngineTest::count)).isNaN();
    var starting = CompletableFuture.supplyAsync(this::open);
    server.start();

    assertThat(idle.write(PostgresEngineTest::count).join()).as("on its first try").isEqualTo(1);
    assertThat(starting.join().read(PostgresEngineTest::count).join()).isEqualTo(1);
    assertThat(busy.write(PostgresEngineTest::count).join()).isEqualTo(1);
  }

  @Test
  void everyStatementHasADeadline() {
    assertThat(
            open().read(sql -> sql.list("SHOW statement_timeout", row -> row.getString(1))).join())
        .containsExactly("5s");
  }

  @Test
  void aWrongPasswordIsReportedAndNeitherIsShown() {
    var location = new StoreLocation(Path.of("unused"), url, "", "hunter2");

    assertThatThrownBy(() -> Database.open(location, "test-store", "test"))
        .hasMessageContainingAll("postgresql://127.0.0.1", "password authentication failed")
        .hasMessageNotContainingAny("hunter2", "s3cr3t")
        .hasNoCause();
  }

  private Database open() {
    Database database =
        Database.open(new StoreLocation(Path.of("unused"), url), "test-store", "test");
    opened.add(database);
    return database;
  }

  /** Keeps the writer inside a transaction, which has inserted an item, until the gate opens. */
  private CompletableFuture<?> hold(Database database, long number) {
    var entered = new CompletableFuture<Integer>();
    var write = database.write(sql -> entered.complete(insert(sql, number)) ? gate.join() : 0);
    entered.join();
    return write;
  }

  private static int insert(SqlExecutor sql, long number) {
    return sql.update("INSERT INTO item (number) VALUES (?)", number);
  }

  private static long count(SqlExecutor sql) {
    return sql.number("SELECT count(*) FROM item");
  }
}
