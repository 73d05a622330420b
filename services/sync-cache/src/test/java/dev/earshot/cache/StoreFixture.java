package dev.earshot.cache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import dev.earshot.kit.store.Database;
import dev.earshot.overlay.input.Refusal;
import dev.earshot.wire.cache.AppendRequest;
import dev.earshot.wire.cache.AppendResponse;
import dev.earshot.wire.cache.Appended;
import dev.earshot.wire.cache.NewEntry;
import dev.earshot.wire.cache.Page;
import dev.earshot.wire.cache.ReadRequest;
import dev.earshot.wire.common.SpaceId;
import java.nio.file.Path;
import java.util.List;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** A store on a clock that the test moves. */
abstract class StoreFixture {
  static final long MINUTE = 60_000;

  @TempDir Path directory;
  long now = 1_700_000_000_000L;
  SpaceId space = space("fleet");
  Database database;
  LogStore store;

  @BeforeEach
  void open() {
    database = Database.open(directory, "sync-cache");
    limitTo(Capacity.ofBytes(1 << 30));
  }

  @AfterEach
  void close() {
    database.close();
  }

  void restart() {
    close();
    open();
  }

  void limitTo(Capacity capacity) {
    store = new LogStore(database, capacity, () -> now);
  }

  static SpaceId space(String name) {
    return SpaceId.newBuilder().setName(name).build();
  }

  /** An entry whose message is its id, retained for a minute. */
  static NewEntry.Builder entry(String id) {
    return NewEntry.newBuilder()
        .setId(id)
        .setMessage(ByteString.copyFromUtf8(id))
        .setRetainMillis(MINUTE);
  }

  static NewEntry.Builder entry(String id, int bytes) {
    return entry(id).setMessage(ByteString.copyFrom(new byte[bytes]));
  }

  static Appended stored(long offset) {
    return Appended.newBuilder().setOffset(offset).build();
  }

  static Appended duplicateOf(long offset) {
    return Appended.newBuilder().setOffset(offset).setDuplicate(true).build();
  }

  AppendResponse send(NewEntry.Builder... entries) {
    var request = AppendRequest.newBuilder().setSpace(space);
    List.of(entries).forEach(request::addEntries);
    return store.append(request.build()).join();
  }

  List<Appended> append(NewEntry.Builder... entries) {
    return send(entries).getResultsList();
  }

  Page read(long after, int maxBytes) {
    return store
        .read(
            ReadRequest.newBuilder().setSpace(space).setAfter(after).setMaxBytes(maxBytes).build())
        .join();
  }

  Page readAll() {
    return read(0, -1);
  }

  List<String> messages() {
    return readAll().getEntriesList().stream().map(it -> it.getMessage().toStringUtf8()).toList();
  }

  static void assertExhausted(ThrowingCallable append, String reason) {
    assertThatThrownBy(append)
        .cause()
        .hasMessageContaining(reason)
        .isInstanceOfSatisfying(
            Refusal.class, it -> assertThat(it.kind()).isEqualTo(Refusal.Kind.EXHAUSTED));
  }
}
