package dev.earshot.kit.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.earshot.testing.postgres.TestPostgres;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SqliteEngineTest {
  @TempDir Path directory;
  private Path file;

  @BeforeEach
  void fill() {
    file = directory.resolve("test-store.db");
    try (Database database = open()) {
      database.write(sql -> sql.update("INSERT INTO item VALUES (1, ?)", new byte[50_000])).join();
    }
  }

  @Test
  void commitsAreSyncedToAWriteAheadLog() {
    try (Database database = open()) {
      assertThat(database.write(sql -> sql.number("PRAGMA synchronous")).join()).isEqualTo(2);
      assertThat(directory.resolve("test-store.db-wal")).exists();
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 100, 4_096, 30_000, Integer.MAX_VALUE})
  void aTruncatedFileIsRefusedAndLeftAlone(int lostBytes) throws IOException {
    byte[] whole = Files.readAllBytes(file);

    assertRefusedAsItIs(Arrays.copyOf(whole, Math.max(0, whole.length - lostBytes)), "damaged");
  }

  @Test
  void aPageOfNoiseIsRefused() throws IOException {
    byte[] bytes = Files.readAllBytes(file);
    Arrays.fill(bytes, 8 * 4_096, 9 * 4_096, (byte) 0x55);

    assertRefusedAsItIs(bytes, "damaged");
  }

  @Test
  void aFileThatIsNoDatabaseIsRefused() throws IOException {
    assertRefusedAsItIs("notes ".repeat(100).getBytes(UTF_8), "not a database");
  }

  @Test
  void anotherProgramsDatabaseIsRefused() throws IOException {
    Path other = directory.resolve("other.db");
    TestPostgres.execute("jdbc:sqlite:" + other, "CREATE TABLE store (address TEXT)");

    assertRefusedAsItIs(Files.readAllBytes(other), "not one of Earshot's");
  }

  @Test
  void aLogWithoutItsFileIsNoNewStore() throws IOException {
    Files.move(file, directory.resolve("test-store.db-wal"));

    assertThatThrownBy(this::open).hasMessageContaining("the file is missing");
  }

  private void assertRefusedAsItIs(byte[] content, String reason) throws IOException {
    Files.write(file, content);

    assertThatThrownBy(this::open).hasMessageContainingAll(file.toString(), reason);
    assertThat(file).hasBinaryContent(content);
  }

  private Database open() {
    return Database.open(new StoreLocation(directory, ""), "test-store", "test");
  }
}
