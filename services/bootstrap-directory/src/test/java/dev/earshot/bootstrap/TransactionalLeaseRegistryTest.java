package dev.earshot.bootstrap;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.earshot.kit.store.Database;
import dev.earshot.kit.store.StoreLocation;
import dev.earshot.overlay.membership.bootstrap.LeaseRegistry;
import dev.earshot.overlay.membership.bootstrap.MemoryLeaseStore;
import dev.earshot.testing.postgres.DatabaseBackend;
import dev.earshot.wire.bootstrap.ClaimRequest;
import dev.earshot.wire.bootstrap.EnterRequest;
import dev.earshot.wire.bootstrap.EnterResponse;
import dev.earshot.wire.bootstrap.ReleaseRequest;
import dev.earshot.wire.bootstrap.RenewRequest;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.common.Region;
import dev.earshot.wire.common.Seat;
import dev.earshot.wire.common.SpaceId;
import java.nio.file.Path;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.MethodSource;

@ParameterizedClass
@MethodSource(DatabaseBackend.UNDER_TEST)
class TransactionalLeaseRegistryTest {
  @Parameter DatabaseBackend backend;
  @TempDir Path directory;
  private StoreLocation location;
  private Database database;
  private TransactionalLeaseRegistry stored;
  private long now;

  @BeforeEach
  void create() {
    location = new StoreLocation(directory, backend.newUrl());
    open();
  }

  private void open() {
    database = Database.open(location, "bootstrap-directory", "test");
    stored = new TransactionalLeaseRegistry(database, sql -> now, new SplittableRandom(1));
  }

  @AfterEach
  void close() {
    database.close();
  }

  /** The rules are tested on the store in memory, so this one must not differ from it. */
  @Test
  void answersExactlyAsTheRegistryInMemory() {
    var memory = new MemoryLeaseStore();
    var reference = new LeaseRegistry(memory, () -> now, new SplittableRandom(1));
    var random = new SplittableRandom(2);
    for (int step = 0; step < 700; step++) {
      now += random.nextInt(100) == 0 ? 60_000 : random.nextInt(1_500);
      Function<LeaseRegistry, Object> call = randomCall(random);
      assertThat(stored.call(call).join()).as("step %s", step).isEqualTo(call.apply(reference));
      assertThat(database.read(sql -> new SqlLeaseStore(sql).size()).join())
          .isEqualTo(memory.size());
    }
  }

  @Test
  void leasesOutliveARestart() {
    assertThat(opens("a")).isTrue();
    close();
    now += 3_600_000;
    open();
    assertThat(opens("b")).isFalse();
  }

  @Test
  void leasesThatCouldNotBeRenewedOnAFailingDatabaseGetAGracePeriod() {
    assertThat(opens("a")).isTrue();
    while (now < LeaseRegistry.LEASE_MILLIS - 5_000) {
      now += 5_000;
      assertThat(opens("b")).isFalse();
    }
    assertThatThrownBy(() -> database.write(sql -> sql.update("DELETE FROM missing")).join())
        .hasMessageContaining("the database of bootstrap-directory failed");
    now += 5_000;
    assertThat(opens("b")).isFalse();
  }

  @Test
  void ofPeersThatEnterThroughTwoReplicasAtOnceOneOpens() {
    try (Database other = Database.open(location, "bootstrap-directory", "test")) {
      var replicas =
          List.of(
              stored, new TransactionalLeaseRegistry(other, sql -> now, new SplittableRandom(2)));

      var calls =
          IntStream.range(0, 40).mapToObj(i -> enter(replicas.get(i % 2), "p" + i)).toList();

      assertThat(calls)
          .map(CompletableFuture::join)
          .filteredOn(EnterResponse::getOpened)
          .hasSize(1);
    }
  }

  @Test
  void aChangedLeaseIsNeverGivenOutAndItsRenewalMendsIt() {
    assertThat(opens("a")).isTrue();
    database
        .write(sql -> sql.update("UPDATE lease SET seat = ?", seat("x", 0).toByteArray()))
        .join();

    assertThatThrownBy(() -> opens("b")).hasMessageContaining("damaged: a lease in space fleet");

    var renewal = RenewRequest.newBuilder().setSpace(space(0)).setSeat(seat("a", 0)).build();
    stored.call(registry -> registry.renew(renewal)).join();
    assertThat(enter(stored, "b").join().getContactsList()).containsExactly(seat("a", 0));
  }

  @Test
  void aMissingLeaseIsReportedOnce() {
    assertThat(opens("a")).isTrue();
    database.write(sql -> sql.update("DELETE FROM lease")).join();

    assertThat(List.of(stored.recount().join(), stored.recount().join())).containsOnly(0L);
    assertThat(database.damage()).isEqualTo(1);
  }

  @Test
  void aDeadPeersLeaseEndsEvenIfItsExpiryWasPutOff() {
    assertThat(opens("a")).isTrue();
    database.write(sql -> sql.update("UPDATE lease SET expires_at = ?", Long.MAX_VALUE)).join();

    for (now = 5_000; now <= LeaseRegistry.LEASE_MILLIS + 5_000; now += 5_000) {
      assertThat(opens("b")).isFalse();
    }

    assertThat(opens("b")).isTrue();
  }

  private boolean opens(String peerId) {
    return enter(stored, peerId).join().getOpened();
  }

  private static CompletableFuture<EnterResponse> enter(
      TransactionalLeaseRegistry replica, String peerId) {
    var request = EnterRequest.newBuilder().setSpace(space(0)).setOpeningSeat(seat(peerId, 0));
    return replica.call(registry -> registry.enter(request.build()));
  }

  private static Function<LeaseRegistry, Object> randomCall(SplittableRandom random) {
    SpaceId space = space(random.nextInt(2));
    Seat seat = seat("p" + random.nextInt(20), position(random));
    long gone = position(random);
    var region = Region.newBuilder().setBits(position(random)).setLength(random.nextInt(5)).build();
    return switch (random.nextInt(6)) {
      case 0 ->
          registry ->
              registry.enter(
                  EnterRequest.newBuilder()
                      .setSpace(space)
                      .setOpeningSeat(seat)
                      .addGone(gone)
                      .build());
      case 1 ->
          registry ->
              registry.claim(
                  ClaimRequest.newBuilder()
                      .setSpace(space)
                      .setSeat(seat)
                      .setRegion(region)
                      .build());
      case 2 ->
          registry ->
              registry.release(ReleaseRequest.newBuilder().setSpace(space).setSeat(seat).build());
      default ->
          registry ->
              registry.renew(
                  RenewRequest.newBuilder()
                      .setSpace(space)
                      .setSeat(seat)
                      .addRegions(region)
                      .build());
    };
  }

  /** Few enough to collide, and at both ends of their regions. */
  private static long position(SplittableRandom random) {
    return (random.nextLong(4) << 62) - random.nextInt(2);
  }

  private static SpaceId space(long incarnation) {
    return SpaceId.newBuilder().setName("fleet").setIncarnation(incarnation).build();
  }

  private static Seat seat(String id, long position) {
    return Seat.newBuilder().setPeer(Peer.newBuilder().setId(id)).setPosition(position).build();
  }
}
