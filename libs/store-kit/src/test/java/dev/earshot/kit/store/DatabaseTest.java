package dev.earshot.kit.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.earshot.overlay.input.Refusal;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class DatabaseTest {
  private final CompletableFuture<Boolean> gate = new CompletableFuture<>();
  private Path directory;
  private Database database;

  @BeforeEach
  void open(@TempDir Path temporary) {
    directory = temporary.resolve("odd ?name#%20");
    database = Database.open(directory, "test-store");
  }

  @AfterEach
  void close() {
    gate.complete(true);
    database.close();
  }

  @Test
  void commitsAreSyncedToAWriteAheadLog() {
    assertThat(database.write(sql -> sql.number("PRAGMA synchronous")).join()).isEqualTo(2);
    assertThat(directory.resolve("test-store.db-wal")).exists();
  }

  @Test
  void writesThatWaitShareOneCommitAndReadsDoNotWait() {
    CompletableFuture<?> first = holdWriter();
    var writes = IntStream.rangeClosed(1, 100).mapToObj(number -> insert(number, 0)).toList();
    assertThat(numbers()).isEmpty();
    assertThat(first).isNotDone();

    gate.complete(true);
    writes.forEach(CompletableFuture::join);
    assertThat(numbers()).hasSize(101);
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
  void aWriteThatFillsTheDiskDoesNotFailItsNeighbours() {
    database.write(sql -> sql.number("PRAGMA max_page_count = 50")).join();
    var unused = holdWriter();
    CompletableFuture<?> before = insert(1, 10);
    CompletableFuture<?> large = insert(2, 1 << 20);
    CompletableFuture<?> after = insert(3, 10);
    gate.complete(true);

    CompletableFuture.allOf(before, after).join();
    assertRefused(large, Refusal.Kind.EXHAUSTED, "the disk of test-store is full");
    assertThat(numbers()).containsExactly(0L, 1L, 3L);
  }

  @Test
  void theQueueIsBoundedInBytesAndInNumber() {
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
  void aNewerReleasesDatabaseIsRefused() {
    database
        .write(
            sql ->
                sql.update(
                    """
                    INSERT INTO flyway_schema_history (installed_rank, version, description, type,
                      script, installed_by, execution_time, success)
                    VALUES (2, '2', 'later', 'SQL', 'V2__later.sql', '', 0, 1)
                    """))
        .join();
    assertThatThrownBy(() -> Database.open(directory, "test-store"))
        .hasMessageContainingAll("test-store.db", "newer release");
  }

  @Test
  void aFileThatIsNoDatabaseIsNamedAndLeftAlone() throws IOException {
    Path file = Files.writeString(directory.resolve("other.db"), "notes ".repeat(100));
    assertThatThrownBy(() -> Database.open(directory, "other"))
        .hasMessageContainingAll("other.db", "not a database");
    assertThat(file).hasContent("notes ".repeat(100));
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

  private static void assertRefused(CompletableFuture<?> write, Refusal.Kind kind, String reason) {
    assertThatThrownBy(write::join)
        .cause()
        .hasMessageContaining(reason)
        .isInstanceOfSatisfying(Refusal.class, it -> assertThat(it.kind()).isEqualTo(kind));
  }
}
