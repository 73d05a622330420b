package dev.earshot.kit.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.earshot.model.Refusal;
import dev.earshot.testing.postgres.DatabaseBackend;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.MethodSource;

@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
@ParameterizedClass
@MethodSource(DatabaseBackend.UNDER_TEST)
class DatabaseTest {
  @Parameter DatabaseBackend backend;
  private final CompletableFuture<Boolean> gate = new CompletableFuture<>();
  private StoreLocation location;
  private Database database;

  @BeforeEach
  void open(@TempDir Path temporary) {
    location = new StoreLocation(temporary.resolve("odd ?name#%20"), backend.newUrl());
    database = Database.open(location, "test-store", "1.0");
  }

  @AfterEach
  void close() {
    gate.complete(true);
    database.close();
  }

  @Test
  void writesThatWaitShareOneCommitAndReadsDoNotWait() {
    CompletableFuture<?> first = holdWriter();
    var writes = IntStream.rangeClosed(1, 50).mapToObj(number -> insert(number, 0)).toList();
    assertThat(numbers()).isEmpty();
    assertThat(first).isNotDone();

    gate.complete(true);
    writes.forEach(CompletableFuture::join);
    assertThat(numbers()).hasSize(51);
    assertThat(database.writer().commits()).isEqualTo(2);
  }

  @Test
  void aRefusalUndoesItsOwnWriteAlone() {
    var unused = holdWriter();
    CompletableFuture<?> refused =
        database.write(
            sql -> {
              sql.update("INSERT INTO item (number) VALUES (1)");
              throw Refusal.invalid("no");
            });
    CompletableFuture<?> next = insert(2, 0);
    gate.complete(true);

    next.join();
    assertRefused(refused, Refusal.Kind.INVALID, "no");
    assertThat(numbers()).containsExactly(0L, 2L);
  }

  @Test
  void aWriteThatFailsDoesNotFailItsNeighbours() {
    var unused = holdWriter();
    CompletableFuture<?> before = insert(1, 10);
    CompletableFuture<?> repeated = insert(1, 10);
    CompletableFuture<?> after = insert(3, 10);
    gate.complete(true);

    CompletableFuture.allOf(before, after).join();
    assertRefused(repeated, Refusal.Kind.UNAVAILABLE, "the database of test-store failed");
    assertThat(numbers()).containsExactly(0L, 1L, 3L);
  }

  @Test
  void theQueueIsBoundedInBytesAndInNumber() {
    assumeTrue(backend == DatabaseBackend.SQLITE, "the queue is the same, and slower to drain");
    var unused = holdWriter();
    CompletableFuture<?> last = database.writeBulk(WriteQueue.MAX_BYTES, sql -> 0);
    assertRefused(insert(1, 1), Refusal.Kind.EXHAUSTED, "too many writes");
    for (int i = 1; i < WriteQueue.MAX_WRITES; i++) {
      last = database.write(sql -> 0);
    }
    assertThat(last).isNotDone();
    assertRefused(insert(1, 0), Refusal.Kind.EXHAUSTED, "too many writes");
  }

  @Test
  void aClosedDatabaseHasFinishedItsWritesAndRefusesMore() {
    CompletableFuture<?> accepted = insert(1, 0);
    database.close();
    assertThat(accepted).isCompleted();
    assertThat(database.writer().isAlive()).isFalse();
    assertRefused(insert(2, 0), Refusal.Kind.UNAVAILABLE, "test-store is stopping");
  }

  @Test
  void aNewerReleasesStoreIsRefusedByNameEvenWhileItIsOpen() {
    database.write(sql -> sql.update("UPDATE store SET format = 2, written_by = '7.3'")).join();
    String reason = "newer release: 7.3 wrote format 2, and test-store 1.0 reads up to format 1";

    assertRefused(insert(1, 0), Refusal.Kind.UNAVAILABLE, reason);
    assertRefused(database.read(SqlExecutor::nowMillis), Refusal.Kind.UNAVAILABLE, reason);
    assertThatThrownBy(() -> Database.open(location, "test-store", "1.0"))
        .hasMessageContainingAll(location.engine("test-store").toString(), reason);
  }

  @Test
  void anotherServicesStoreIsRefused() {
    database.write(sql -> sql.update("UPDATE store SET service = 'sync-cache'")).join();

    assertThatThrownBy(() -> Database.open(location, "test-store", "1.0"))
        .hasMessageContaining("it is the store of sync-cache, not of test-store");
  }

  @Test
  void theStoresClockTellsTheTime() {
    long before = System.currentTimeMillis();

    assertThat(database.write(SqlExecutor::nowMillis).join())
        .isBetween(before - 1, System.currentTimeMillis() + 1);
  }

  @Test
  void aListOfAnyLengthFindsEachRowOnce() {
    List<Long> keys = LongStream.range(0, 600).boxed().toList();
    database
        .write(
            sql -> {
              sql.updateEach("INSERT INTO item (number) VALUES (?)", keys, List::of);
              for (int length : new int[] {0, 1, 2, 64, 513}) {
                List<Long> some = keys.subList(0, length);
                assertThat(
                        sql.listAmong(
                            "SELECT number FROM item WHERE number IN", row -> row.getLong(1), some))
                    .containsExactlyInAnyOrderElementsOf(some);
              }
              return true;
            })
        .join();
  }

  /** Keeps the writer inside a transaction, which has inserted item 0, until the gate opens. */
  private CompletableFuture<?> holdWriter() {
    var entered = new CompletableFuture<Integer>();
    var write =
        database.write(
            sql -> {
              entered.complete(sql.update("INSERT INTO item (number) VALUES (0)"));
              return gate.join();
            });
    entered.join();
    return write;
  }

  private CompletableFuture<Integer> insert(int number, int bytes) {
    return database.writeBulk(
        bytes, sql -> sql.update("INSERT INTO item VALUES (?, ?)", number, new byte[bytes]));
  }

  private List<Long> numbers() {
    return database
        .read(sql -> sql.list("SELECT number FROM item ORDER BY number", row -> row.getLong(1)))
        .join();
  }

  static void assertRefused(CompletableFuture<?> write, Refusal.Kind kind, String reason) {
    assertThatThrownBy(write::join)
        .cause()
        .hasMessageContaining(reason)
        .isInstanceOfSatisfying(Refusal.class, it -> assertThat(it.kind()).isEqualTo(kind));
  }
}
