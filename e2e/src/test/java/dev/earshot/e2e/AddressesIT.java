package dev.earshot.e2e;

import static dev.earshot.e2e.rig.Messages.live;
import static dev.earshot.e2e.rig.Waiting.await;
import static dev.earshot.v1.GapReason.GAP_REASON_RECONNECTED;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.client.EarshotClient;
import dev.earshot.client.Member;
import dev.earshot.client.Resolver;
import dev.earshot.e2e.rig.CheckedSubscription;
import dev.earshot.e2e.rig.ClusterRig;
import dev.earshot.e2e.rig.Messages;
import dev.earshot.e2e.rig.SpaceFixture;
import dev.earshot.local.ClusterProcess;
import dev.earshot.local.LocalCluster;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("slow")
class AddressesIT {
  @RegisterExtension final ClusterRig rig = new ClusterRig();

  /** Clusters that both kept the default name are told apart by their peers' identities. */
  @ParameterizedTest
  @ValueSource(strings = {"another", "earshot"})
  void nothingCrossesToAStrangerOnADeadPeersAddress(String strangersCluster) {
    SpaceFixture ours = rig.start(rig.ownCluster(LocalCluster.builder().peers(3)));
    ClusterProcess dead = ours.peer(2);
    List<ClusterProcess> survivors = ours.peers().subList(0, 2);
    survivors.forEach(ours::subscribeOverHttp);
    LocalCluster other = rig.ownCluster(LocalCluster.builder().peers(1).firstPort(dead.port()));
    other.processes().forEach(process -> process.property("earshot.cluster", strangersCluster));
    other.services().stream()
        .map(ClusterProcess::start)
        .toList()
        .forEach(ClusterProcess::awaitReady);

    // Frozen, the survivors cannot find the address closed before the stranger has it.
    survivors.forEach(ClusterProcess::freeze);
    dead.kill();
    SpaceFixture theirs = rig.start(other);
    theirs.subscribe(theirs.on(0));
    theirs.startTraffic(theirs.on(0), Messages::live);
    theirs.startTraffic(theirs.on(0), Messages::retained);
    survivors.forEach(ClusterProcess::thaw);
    ours.startTraffic(ours.on(0), Messages::live);
    ours.startTraffic(ours.on(1), Messages::retained);

    survivors.forEach(peer -> ours.awaitCompleteReceipt(ours.on(peer)));
    ours.letTrafficFlow(1_200);
    ours.assertReaches(2, ours.on(0), live());
    theirs.assertReaches(1, theirs.on(0), live());
    assertThat(ours.on(0).spaces().overlay("default").getPeersCount()).isEqualTo(2);
    assertThat(theirs.on(0).spaces().overlay("default").getPeersCount()).isOne();
    rig.report("ours %s; '%s' %s".formatted(ours.settle(), strangersCluster, theirs.settle()));
  }

  @Test
  void anUntouchedClientOutlivesEveryPeer() {
    SpaceFixture fixture = rig.start(rig.ownCluster(LocalCluster.builder().peers(3)));
    LocalCluster cluster = fixture.cluster();
    EarshotClient client =
        fixture.connect(
            EarshotClient.builder(List.of("localhost:1")).resolver(likeAHeadlessService(cluster)));
    CheckedSubscription subscriber = fixture.subscribe(client).allowing(GAP_REASON_RECONNECTED);
    Member advertiser = fixture.advertise(client, "stock", SpaceFixture.ONE_RECORD);
    fixture.startTraffic(client, Messages::retained);
    fixture.letTrafficFlow(200);

    List<ClusterProcess> replacements = Stream.generate(cluster::addPeer).limit(3).toList();
    fixture.peers().forEach(ClusterProcess::kill);
    replacements.forEach(ClusterProcess::start);

    List<String> newNames = replacements.stream().map(ClusterProcess::name).toList();
    await("the members' return")
        .until(() -> subscriber.readies() > 1 && newNames.contains(advertiser.ready().getPeer()));
    cluster.awaitOverlay("default");
    fixture.letTrafficFlow(200);
    fixture.assertReaches(1, client, live());
    assertThat(fixture.completeQuery(client, "").from()).containsExactly("stock");
    rig.report(
        "back after %d ms; %s".formatted(subscriber.longestDelay().toMillis(), fixture.settle()));
  }

  private static Resolver likeAHeadlessService(LocalCluster cluster) {
    return (host, port) ->
        cluster.peers().stream()
            .filter(ClusterProcess::isAlive)
            .map(peer -> new InetSocketAddress(InetAddress.getLoopbackAddress(), peer.port()))
            .toList();
  }
}
