package dev.earshot.cache;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import com.google.protobuf.Duration;
import dev.earshot.kit.store.Database;
import dev.earshot.kit.store.StoreLocation;
import dev.earshot.model.request.LogCursor;
import dev.earshot.testing.postgres.DatabaseBackend;
import dev.earshot.v1.Message;
import dev.earshot.wire.cache.AppendRequest;
import dev.earshot.wire.cache.Appended;
import dev.earshot.wire.cache.Appender;
import dev.earshot.wire.cache.Entry;
import dev.earshot.wire.cache.Page;
import dev.earshot.wire.cache.ReadRequest;
import dev.earshot.wire.common.SpaceId;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Every release must open the stores that earlier ones wrote. Never change those files. */
class StoredFormatTest {
  private static final long WRITTEN_AT = 1_700_000_000_000L;
  private static final long HOUR = 3_600_000;
  private static final SpaceId FLEET =
      SpaceId.newBuilder().setName("fleet").setIncarnation(7).build();

  @ParameterizedTest
  @CsvSource({"1, SQLITE", "1, POSTGRESQL", "2, SQLITE", "2, POSTGRESQL"})
  void opensEachFormat(int format, DatabaseBackend backend, @TempDir Path directory)
      throws IOException {
    var location = new StoreLocation(directory, backend.restore(format, "sync-cache", directory));
    LogCursor cursor =
        LogCursor.decode(
            Files.readString(DatabaseBackend.fixture(1).resolve("cursor")).strip(), "fleet");
    try (Database database = Database.open(location, "sync-cache", "test")) {
      var store = new LogStore(database, StoreFixture.ROOMY, sql -> WRITTEN_AT + HOUR);
      store.start().join();
      store.audit().join();
      store.maintain().join();

      Page whole = read(store, 0);
      assertThat(whole.getEpoch()).isEqualTo(cursor.epoch());
      assertThat(whole.getEntriesList())
          .containsExactly(
              entry(1, "first", 23 * HOUR).build(),
              entry(3, "with-ttl", 23 * HOUR).setValidForMillis(HOUR).build(),
              entry(4, "waiting", 24 * HOUR).build());
      assertThat(read(store, cursor.offset()).getEntriesList())
          .map(Entry::getOffset)
          .containsExactly(3L, 4L);

      var again =
          AppendRequest.newBuilder().setSpace(FLEET).addEntries(StoreFixture.entry("first"));
      assertThat(store.append(again.build()).join().getResultsList())
          .containsExactly(StoreFixture.duplicateOf(1));
      again.setAppender(Appender.newBuilder().setId(42).setSequence(1));
      assertThat(store.append(again.build()).join().getResultsList())
          .map(Appended::getOffset)
          .containsExactly(1L, 2L, 3L, 0L);
      assertThat(database.damage()).isZero();
    }
  }

  /** The message that the store was given under this id. */
  static ByteString message(String id) {
    return Message.newBuilder()
        .setId(id)
        .setTopic("orders.eu")
        .setAudience("gpu & !canary")
        .putHeaders("city", "Zürich")
        .setPayload(ByteString.fromHex("00ff275c"))
        .setRetain(Duration.newBuilder().setSeconds(86_400))
        .build()
        .toByteString();
  }

  private static Entry.Builder entry(long offset, String id, long retainedForMillis) {
    return Entry.newBuilder()
        .setOffset(offset)
        .setMessage(message(id))
        .setRetainedForMillis(retainedForMillis);
  }

  private static Page read(LogStore store, long after) {
    return store
        .read(ReadRequest.newBuilder().setSpace(FLEET).setAfter(after).setMaxBytes(-1).build())
        .join();
  }
}
