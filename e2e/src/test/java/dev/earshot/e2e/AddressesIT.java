package dev.earshot.e2e;

import static dev.earshot.e2e.rig.Messages.live;
import static dev.earshot.e2e.rig.Waiting.await;
import static dev.earshot.v1.GapReason.GAP_REASON_RECONNECTED;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.client.EarshotClient;
import dev.earshot.client.Member;
import dev.earshot.client.Resolver;
import dev.earshot.e2e.rig.Account;
import dev.earshot.e2e.rig.Messages;
import dev.earshot.e2e.rig.Rig;
import dev.earshot.e2e.rig.Scene;
import dev.earshot.local.LocalCluster;
import dev.earshot.local.Node;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("long")
class AddressesIT {
  @RegisterExtension final Rig rig = new Rig();

  /** Clusters that both kept the default name are told apart by their peers' identities. */
  @ParameterizedTest
  @ValueSource(strings = {"another", "earshot"})
  void nothingCrossesToAStrangerOnADeadPeersAddress(String strangersCluster) {
    Scene ours = rig.start(rig.ownCluster(LocalCluster.builder().peers(3)));
    Node dead = ours.peer(2);
    List<Node> survivors = ours.peers().subList(0, 2);
    survivors.forEach(ours::subscribeOverHttp);
    LocalCluster other = rig.ownCluster(LocalCluster.builder().peers(1).firstPort(dead.port()));
    other.nodes().forEach(node -> node.property("earshot.cluster", strangersCluster));
    other.services().stream().map(Node::start).toList().forEach(Node::awaitReady);

    // Frozen, the survivors cannot find the address closed before the stranger has it.
    survivors.forEach(Node::freeze);
    dead.kill();
    Scene theirs = rig.start(other);
    theirs.subscribe(theirs.on(0));
    theirs.startTraffic(theirs.on(0), Messages::live);
    theirs.startTraffic(theirs.on(0), Messages::retained);
    survivors.forEach(Node::thaw);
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
    Scene scene = rig.start(rig.ownCluster(LocalCluster.builder().peers(3)));
    LocalCluster cluster = scene.cluster();
    EarshotClient client =
        scene.connect(
            EarshotClient.builder(List.of("localhost:1")).resolver(likeAHeadlessService(cluster)));
    Account subscriber = scene.subscribe(client).allowing(GAP_REASON_RECONNECTED);
    Member advertiser = scene.advertise(client, "stock", Scene.ONE_RECORD);
    scene.startTraffic(client, Messages::retained);
    scene.letTrafficFlow(200);

    List<Node> replacements = Stream.generate(cluster::addPeer).limit(3).toList();
    scene.peers().forEach(Node::kill);
    replacements.forEach(Node::start);

    List<String> newNames = replacements.stream().map(Node::name).toList();
    await("the members' return")
        .until(() -> subscriber.readies() > 1 && newNames.contains(advertiser.ready().getPeer()));
    cluster.awaitOverlay("default");
    scene.letTrafficFlow(200);
    scene.assertReaches(1, client, live());
    assertThat(scene.completeQuery(client, "").from()).containsExactly("stock");
    rig.report(
        "back after %d ms; %s".formatted(subscriber.longestDelay().toMillis(), scene.settle()));
  }

  private static Resolver likeAHeadlessService(LocalCluster cluster) {
    return (host, port) ->
        cluster.peers().stream()
            .filter(Node::isAlive)
            .map(peer -> new InetSocketAddress(InetAddress.getLoopbackAddress(), peer.port()))
            .toList();
  }
}
