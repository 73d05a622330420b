package dev.earshot.overlay.routing.managed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.earshot.model.Refusal;
import dev.earshot.overlay.Topologies;
import dev.earshot.overlay.membership.hypercube.PositionArithmetic;
import dev.earshot.overlay.routing.TopologySpec;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.common.Region;
import dev.earshot.wire.managed.CheckInRequest;
import dev.earshot.wire.managed.CheckInResponse;
import dev.earshot.wire.managed.PartId;
import dev.earshot.wire.managed.Recollection;
import dev.earshot.wire.managed.View;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.UUID;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class CubeManagerTest {
  private final SplittableRandom random = new SplittableRandom(1);
  private final Map<String, View> views = new HashMap<>();
  private long now;
  private CubeManager manager = newManager();
  private PartId part = PartId.getDefaultInstance();

  @Test
  void aNewManagerGivesEachPeerItsOldViewAtOnce() {
    for (int reducedFrom = 0; reducedFrom <= 3; reducedFrom++) {
      part = PartId.newBuilder().setReducedFrom(reducedFrom).build();
      views.clear();
      join(100);
      List<String> gone = IntStream.range(0, 40).mapToObj(i -> "p" + i).toList();
      call(request("p99").addAllUnreachable(gone));
      gone.forEach(views::remove);
      manager = newManager();

      Map.copyOf(views)
          .forEach(
              (id, before) -> {
                assertThat(call(request(id)).getUnknown()).isTrue();
                var recollection =
                    Recollection.newBuilder().addAllNeighbours(before.getNeighboursList());
                CheckInResponse response = call(request(id).setRecollection(recollection));

                assertThat(response.getNoticesList()).isEmpty();
                assertThat(response.getView().getPosition()).isEqualTo(before.getPosition());
                assertThat(response.getView().getNeighboursList())
                    .containsExactlyInAnyOrderElementsOf(before.getNeighboursList());
              });
      assertThat(manager.entries()).isEqualTo(60);
    }
  }

  @Test
  void aJoinIsDoubtfulWhereTheManagerMayNotKnowEveryone() {
    assertThat(call(request("p0")).getDoubtful()).as("the first").isTrue();
    assertThat(call(request("p1")).getDoubtful()).isFalse();
    views.remove("p1");
    assertThat(call(request("p1")).getDoubtful()).as("a repeat").isTrue();

    manager = newManager();
    var neighbours =
        Recollection.newBuilder().addAllNeighbours(views.get("p0").getNeighboursList());
    call(request("p0").setRecollection(neighbours));

    assertThat(call(request("p2")).getDoubtful()).as("beside a peer not yet back").isTrue();
  }

  @Test
  void theNextCallerPassesOnWhatALeaverChanged() {
    join(4);
    call(request("p0").setLeaving(true));
    views.remove("p0");
    call(request("p1"));

    assertThat(views.values())
        .flatExtracting(View::getNeighboursList)
        .hasSize(6)
        .noneMatch(seat -> seat.getPeer().getId().equals("p0"));
  }

  @Test
  void anEntryExpiresWhileOthersCallButNotWhileNobodyCan() {
    join(2);
    now += CubeManager.IDLE_MILLIS;
    call(request("p0"));
    assertThat(manager.entries()).isEqualTo(2);

    for (long end = now + LayoutTreePartition.LEASE_MILLIS; now <= end; now += 1_000) {
      call(request("p0"));
    }
    assertThat(manager.entries()).isOne();
    assertThat(views.get("p0").getNeighboursList()).isEmpty();
  }

  @Test
  void eachRevisionHasATreeOfItsOwnAndAnIdleOneIsForgotten() {
    join(3);
    now += CubeManager.IDLE_MILLIS;
    part = part.toBuilder().setRevision(2).build();
    assertThat(call(request("later")).getView().getNeighboursList()).isEmpty();
    assertThat(manager.entries()).isEqualTo(4);

    now++;
    manager.forgetIdle();
    assertThat(manager.entries()).isOne();
  }

  @Test
  void threeManagersShareATreeAsInOpax() {
    LayoutTreePartitioner partitioning = new LayoutTreePartitioner(List.of("a", "b", "c"));

    assertThat(partitioning.lowestTier()).isOne();
    assertThat(partitioning.managerOf(PositionArithmetic.region(-1, 0))).isEqualTo("a");
    assertThat(partitioning.managerOf(PositionArithmetic.region(0, 1))).isEqualTo("b");
    assertThat(partitioning.managerOf(PositionArithmetic.region(-1, 1))).isEqualTo("c");
  }

  @Test
  void badCallsAndSettingsAreRefusedByName() {
    Region deep = Region.newBuilder().setLength(1).build();
    assertRefused(request("p").setManagers(1), "another list of managers");
    assertRefused(request(""), "no id");
    assertRefused(request("p".repeat(1_025)), "past the limit of 1024");
    assertRefused(request("p").setPart(part.toBuilder().setRegion(deep)), "no tier 1");
    assertRefused(request("p").setPart(part.toBuilder().setReducedFrom(-1)), "reduced_from");
    assertThat(manager.entries()).isZero();

    assertThatThrownBy(
            () ->
                Topologies.check(
                    new TopologySpec(ManagedCubeSettings.TOPOLOGY, Map.of("tree", "oak"))))
        .hasMessage("topology setting \"tree\" must be full or reduced, not \"oak\"");
  }

  @Test
  void aFullManagerRefusesNewTreesAndKeepsItsOwn() {
    join(1);
    for (int revision = 1; revision < CubeManager.MAX_PARTS; revision++) {
      call(request("q" + revision).setPart(part.toBuilder().setRevision(revision)));
    }

    assertRefused(request("r").setPart(part.toBuilder().setRevision(-1)), "16384 parts");
    assertThat(call(request("p1")).getNoticesList()).hasSize(1);
  }

  /** Prints the figures of docs/concepts/topologies/managed-hypercube.md. */
  @Test
  @Tag("scale")
  void theHeapOfAReducedTreeIsLinearInItsPeers() {
    heapPerPeer(0, 1_000);
    heapPerPeer(2, 1_000);
    for (int peers : List.of(1_000, 10_000, 100_000)) {
      heapPerPeer(0, peers);
    }
    long[] reduced =
        IntStream.of(1_000, 10_000, 100_000).mapToLong(n -> heapPerPeer(2, n)).toArray();

    assertThat(reduced[2]).isLessThan(reduced[0] * 11 / 10).isLessThan(reduced[1] * 11 / 10);
  }

  private long heapPerPeer(int reducedFrom, int peers) {
    manager = newManager();
    part = PartId.newBuilder().setReducedFrom(reducedFrom).build();
    long before = usedHeap();
    for (int i = 0; i < peers; i++) {
      Peer.Builder peer =
          Peer.newBuilder()
              .setId(new UUID(random.nextLong(), i).toString())
              .setName("peer-%06d".formatted(i))
              .setAddress("10.0.%03d.%03d:7400".formatted(i / 400, i % 250));
      manager.checkIn(request("").setPeer(peer).build());
    }
    long bytes = usedHeap() - before;
    System.out.printf(
        "d_red %d, %d peers: %d slots, %d bytes%n", reducedFrom, peers, manager.slots(), bytes);
    return bytes / peers;
  }

  private static long usedHeap() {
    // A collector may leave garbage in place for a few rounds.
    IntStream.range(0, 5).forEach(round -> System.gc());
    return Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory();
  }

  private CubeManager newManager() {
    return new CubeManager(List.of(), () -> now, random);
  }

  private void join(int peers) {
    IntStream.range(0, peers).forEach(i -> call(request("p" + i)));
  }

  private CheckInRequest.Builder request(String id) {
    CheckInRequest.Builder request =
        CheckInRequest.newBuilder()
            .setPart(part)
            .setManagers(new LayoutTreePartitioner(List.of()).fingerprint())
            .setPeer(Peer.newBuilder().setId(id));
    View held = views.get(id);
    return held == null
        ? request
        : request.setPosition(held.getPosition()).setHeld(held.getStamp());
  }

  private CheckInResponse call(CheckInRequest.Builder request) {
    CheckInResponse response = manager.checkIn(request.build());
    if (response.hasView()) {
      views.put(request.getPeer().getId(), response.getView());
    }
    response.getNoticesList().forEach(it -> views.put(it.getPeer().getId(), it.getView()));
    return response;
  }

  private void assertRefused(CheckInRequest.Builder request, String reason) {
    assertThatThrownBy(() -> call(request))
        .isInstanceOf(Refusal.class)
        .hasMessageContaining(reason);
  }
}
