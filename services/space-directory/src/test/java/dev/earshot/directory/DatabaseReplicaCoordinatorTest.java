package dev.earshot.directory;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.earshot.kit.store.Database;
import dev.earshot.kit.store.StoreLocation;
import dev.earshot.model.Refusal;
import dev.earshot.testing.postgres.DatabaseBackend;
import dev.earshot.v1.PeerInfo;
import dev.earshot.v1.Space;
import dev.earshot.wire.directory.FollowRequest;
import dev.earshot.wire.directory.FollowResponse;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.MethodSource;

/** Two replicas on one store, and on a clock that the test moves. */
@ParameterizedClass
@MethodSource(DatabaseBackend.UNDER_TEST)
@Tag("slow")
class DatabaseReplicaCoordinatorTest {
  @Parameter DatabaseBackend backend;
  @TempDir Path directory;
  private long now = 1_700_000_000_000L;
  private long sequence;
  private Replica a;
  private Replica b;

  @BeforeEach
  void open() {
    var location = new StoreLocation(directory, backend.newUrl());
    a = new Replica(location);
    b = new Replica(location);
    exchange(a, b);
  }

  @AfterEach
  void close() {
    a.database.close();
    b.database.close();
  }

  @Test
  void aChangeWaitsForThePeersOfAnotherReplicaEvenOneNotYetListed() {
    SpaceCatalogueSnapshot before = b.followers.snapshot();
    CompletableFuture<FollowResponse> call = b.follow("p", before);
    SpaceCatalogueSnapshot after = a.create("fleet");
    CompletableFuture<Void> change = a.replicas.publish(after);
    exchange(a);
    assertThat(change).isNotDone();

    exchange(b, a);
    assertThat(call.join().getCatalogue()).isEqualTo(after.catalogue());
    assertThat(change).isNotDone();

    var unused = b.follow("p", after);
    exchange(b, a);
    assertThat(change).isCompleted();
    assertThat(a.listed()).containsExactly("p");
  }

  @Test
  void aReplicaThatLagsGivesNoOlderCatalogueToAPeerThatMovesToIt() {
    SpaceCatalogueSnapshot after = a.create("fleet");

    assertThat(b.follow("p", after)).isNotDone();
    assertThat(b.followers.snapshot()).isEqualTo(after);
  }

  @Test
  void aPeerThatMovesStaysListedWhenItsOldReplicaDropsIt() {
    SpaceCatalogueSnapshot snapshot = a.followers.snapshot();
    CompletableFuture<FollowResponse> old = a.follow("p", snapshot);
    exchange(a);
    var unused = b.follow("p", snapshot);
    exchange(b);

    old.cancel(false);
    a.followers.tick();
    pass(CatalogueLongPoll.REPLACE_MILLIS, a, b);

    assertThat(a.followers.size()).isZero();
    assertThat(a.listed()).containsExactly("p");
  }

  @Test
  void aDeadReplicaIsWaitedForOnlySoLong() {
    CompletableFuture<Void> change = a.replicas.publish(a.create("fleet"));

    for (long left = ReplicaTable.LIVE_MILLIS;
        left > 0;
        left -= DatabaseReplicaCoordinator.BEAT_MILLIS) {
      assertThat(change).isNotDone();
      pass(DatabaseReplicaCoordinator.BEAT_MILLIS, a);
    }

    assertThat(change).isCompleted();
  }

  @Test
  void thePeersOfAFrozenReplicaAreWaitedForUntilTheyHaveMoved() {
    var unused = b.follow("p", b.followers.snapshot());
    exchange(b);
    SpaceCatalogueSnapshot after = a.create("fleet");
    CompletableFuture<Void> change = a.replicas.publish(after);

    for (long left = CatalogueRolloutTracker.TIMEOUT_MILLIS; left > 1_000; left -= 1_000) {
      pass(1_000, a);
    }
    assertThat(a.listed()).isEmpty();
    assertThat(change).isNotDone();

    unused = a.follow("p", after);
    exchange(a);
    assertThat(change).isCompleted();
  }

  @Test
  void aRepeatedReportIsNotWrittenAgainUnlessItsPeerHasBeenElsewhere() {
    SpaceCatalogueSnapshot snapshot = a.followers.snapshot();
    for (Replica replica : List.of(a, a)) {
      var unused = replica.follow("p", snapshot);
      exchange(replica);
    }
    assertThat(a.replicas.reports().join()).map(FollowRequest::getSequence).containsExactly(1L);

    for (Replica replica : List.of(b, a)) {
      var unused = replica.follow("p", snapshot);
      exchange(replica);
    }
    assertThat(a.replicas.reports().join()).map(FollowRequest::getSequence).containsExactly(4L);
  }

  @Test
  void aReplicaThatRetiredIsNotWaitedForAndOneThatSharedAnOutageIs() {
    now += 600_000;
    CompletableFuture<Void> change = a.replicas.publish(a.create("fleet"));
    exchange(a);
    assertThat(change).isNotDone();

    b.replicas.retire();
    exchange(a);
    assertThat(change).isCompleted();
  }

  @Test
  void aReplicaWithoutItsDatabaseSendsItsPeersAway() {
    SpaceCatalogueSnapshot snapshot = b.followers.snapshot();
    CompletableFuture<FollowResponse> call = b.follow("p", snapshot);
    b.database.close();
    now += DatabaseReplicaCoordinator.CUT_OFF_MILLIS;

    assertThatThrownBy(b.replicas.exchange()::join).hasCauseInstanceOf(Refusal.class);

    assertThat(call).isCompletedWithValue(FollowResponse.getDefaultInstance());
    assertThat(b.replicas.follow(FollowRequest.getDefaultInstance())).isCompletedExceptionally();
  }

  @Test
  void aStoreThatHasGoneBackIsFollowed() {
    a.create("fleet");
    exchange(b);

    a.database
        .write(
            sql ->
                sql.update("DELETE FROM space")
                    + sql.update("UPDATE catalogue SET changes = 0, digest = 0"))
        .join();

    assertThat(b.replicas.current().join().spaces()).containsExactly(SpaceValidator.DEFAULT);
  }

  private void pass(long millis, Replica... running) {
    now += millis;
    Stream.of(running).forEach(replica -> replica.followers.tick());
    exchange(running);
  }

  private static void exchange(Replica... inTurn) {
    Stream.of(inTurn).forEach(replica -> replica.replicas.exchange().join());
  }

  private final class Replica {
    final Database database;
    final CatalogueFollowerRegistry followers;
    final DatabaseReplicaCoordinator replicas;

    Replica(StoreLocation location) {
      database = Database.open(location, "space-directory", "test");
      followers =
          new CatalogueFollowerRegistry(
              database.read(sql -> new SpaceTable(sql).load()).join(), () -> now);
      replicas = new DatabaseReplicaCoordinator(database, followers, sql -> now, () -> now);
    }

    SpaceCatalogueSnapshot create(String name) {
      Space space = Space.newBuilder().setName(name).build();
      return database.write(sql -> new SpaceTable(sql).create(space, 10)).join();
    }

    /** Returns once the replica has the call. */
    CompletableFuture<FollowResponse> follow(String id, SpaceCatalogueSnapshot applied) {
      FollowRequest request =
          FollowRequest.newBuilder()
              .setPeer(PeerInfo.newBuilder().setId(id))
              .setSequence(++sequence)
              .setKnownVersion(applied.version())
              .setAppliedVersion(applied.version())
              .setWaitMillis(20_000)
              .build();
      CompletableFuture<FollowResponse> call = replicas.follow(request);
      await().pollDelay(Duration.ofMillis(10)).until(() -> followers.reports().contains(request));
      return call;
    }

    List<String> listed() {
      return replicas.reports().join().stream().map(report -> report.getPeer().getId()).toList();
    }
  }
}
