package dev.earshot.cache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import dev.earshot.kit.store.Database;
import dev.earshot.kit.store.StoreLocation;
import dev.earshot.model.Refusal;
import dev.earshot.testing.postgres.DatabaseBackend;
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
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.MethodSource;

/** A store on a clock that the test moves. */
@ParameterizedClass
@MethodSource(DatabaseBackend.UNDER_TEST)
abstract class StoreFixture {
  static final long MINUTE = 60_000;
  static final CapacityLimits ROOMY = CapacityLimits.ofBytes(1 << 30, 1 << 30);

  @Parameter DatabaseBackend backend;
  @TempDir Path directory;
  StoreLocation location;
  long now = 1_700_000_000_000L;
  SpaceId space = space("fleet");
  Database database;
  LogStore store;

  @BeforeEach
  void create() {
    location = new StoreLocation(directory, backend.newUrl());
    open();
  }

  void open() {
    database = Database.open(location, "sync-cache", "test");
    limitTo(ROOMY);
    store.start().join();
  }

  @AfterEach
  void close() {
    database.close();
  }

  void restart() {
    close();
    open();
  }

  void limitTo(CapacityLimits capacity) {
    store = new LogStore(database, capacity, sql -> now);
  }

  long usedBytes() {
    return database.read(sql -> new StorageUsage(sql).total()).join();
  }

  /** Changes the store behind the cache's back. */
  void tamper(String statement, Object... arguments) {
    assertThat(database.write(sql -> sql.update(statement, arguments)).join()).isPositive();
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
    return store.append(request(entries).build()).join();
  }

  AppendRequest.Builder request(NewEntry.Builder... entries) {
    var request = AppendRequest.newBuilder().setSpace(space);
    List.of(entries).forEach(request::addEntries);
    return request;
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
