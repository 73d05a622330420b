package dev.earshot.overlay.membership.hypercube;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.earshot.model.ProtobufParser;
import dev.earshot.overlay.LocalBootstrap;
import dev.earshot.overlay.VirtualTimeScheduler;
import dev.earshot.overlay.host.BootstrapDirectory;
import dev.earshot.overlay.host.Host;
import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.overlay.membership.FailureDetector;
import dev.earshot.overlay.membership.Fanout;
import dev.earshot.overlay.membership.LinkEvent;
import dev.earshot.overlay.membership.MembershipDependencies;
import dev.earshot.overlay.membership.MembershipListener;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.common.SpaceId;
import dev.earshot.wire.hypercube.CubeFrame;
import dev.earshot.wire.hypercube.Seek;
import dev.earshot.wire.hypercube.View;
import dev.earshot.wire.overlay.Frame;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;

/** A few hypercube peers on instant links, where a test names each joiner's champion. */
final class CubeFixture {
  private final VirtualTimeScheduler agenda = new VirtualTimeScheduler();
  private final Map<String, Node> nodes = new LinkedHashMap<>();
  private final SplittableRandom random = new SplittableRandom(1);
  private final List<String> visited = new ArrayList<>();
  private final BootstrapDirectory bootstrap = new LocalBootstrap(agenda, 0, random);
  private String champion = "";

  void join(int peer, int championPeer) {
    champion = String.valueOf(championPeer);
    Node node = new Node(String.valueOf(peer));
    nodes.put(node.self.getId(), node);
    node.cube.join();
    settle();
    assertThat(node.joined).as("peer %d has joined", peer).isTrue();
  }

  void leave(int peer) {
    nodes.remove(String.valueOf(peer)).cube.leave();
    settle();
  }

  /** Each peer as {@code name:position/cover map}, over the first three dimensions. */
  List<String> table() {
    return nodes.values().stream()
        .map(
            n ->
                n.self.getId()
                    + ":"
                    + digits(n.view.getPosition())
                    + "/"
                    + digits(n.view.getCoverMap()))
        .toList();
  }

  /** Follows a broadcast, and returns its transmissions as {@code from>to}. */
  List<String> broadcast(int origin) {
    List<String> transmissions = new ArrayList<>();
    follow(String.valueOf(origin), null, transmissions);
    return transmissions;
  }

  /** Sends a join request from one position toward another, and returns the positions it visits. */
  List<String> route(String from, long target) {
    Node start =
        nodes.values().stream().filter(n -> n.position().equals(from)).findAny().orElseThrow();
    Peer nobody = Peer.newBuilder().setId("nobody").build();
    // With a first distance of 1, no peer shortens the path.
    Seek seek =
        Seek.newBuilder()
            .setJoiner(nobody)
            .setTarget(target)
            .setHops(1)
            .setFirstDistance(1)
            .build();
    champion = "";
    visited.clear();
    start.send(start.self, frameOf(seek));
    settle();
    return visited;
  }

  private static Frame frameOf(Seek seek) {
    return Frame.newBuilder()
        .setTopology(CubeFrame.newBuilder().setSeek(seek).build().toByteString())
        .build();
  }

  private void follow(String peer, ByteString route, List<String> transmissions) {
    Fanout fanout = nodes.get(peer).cube.spread(route);
    assertThat(fanout.broken() || fanout.doubt()).isFalse();
    for (Fanout.Hop hop : fanout.hops()) {
      transmissions.add(peer + ">" + hop.peer().getId());
      follow(hop.peer().getId(), hop.route(), transmissions);
    }
  }

  private static String digits(long bits) {
    return Long.toBinaryString(8 | bits >>> 61).substring(1);
  }

  private void settle() {
    agenda.pass(100);
  }

  private final class Node implements MembershipListener {
    final Peer self;
    final FailureDetector detector;
    final Hypercube cube;
    View view = View.newBuilder().setCoverMap(-1).build();
    boolean joined;

    Node(String name) {
      self = Peer.newBuilder().setId(name).setName(name).setAddress(name).build();
      Host host =
          new Host(self, agenda, random, this::send, bootstrap, null, (counter, amount) -> {});
      detector = new FailureDetector(host, this::onLink);
      SpaceId space = SpaceId.newBuilder().setName("default").build();
      cube =
          new Hypercube(
              new MembershipDependencies(space, NodeSettings.DEFAULTS, host, detector, this));
    }

    String position() {
      return cube.placement().positions().get(0);
    }

    private void onLink(String peerId, LinkEvent event) {
      cube.onLink(peerId, event);
    }

    private void send(Peer to, Frame frame) {
      CubeFrame body = ProtobufParser.parse(CubeFrame.parser(), frame.getTopology());
      if (body.hasSeek() && !champion.isEmpty()) {
        carry(champion, frameOf(body.getSeek().toBuilder().setAppointed(true).build()));
        return;
      }
      if (body.hasSeek()) {
        visited.add(nodes.get(to.getId()).position());
      }
      if (body.hasView()) {
        view = body.getView();
      }
      carry(to.getId(), frame);
    }

    private void carry(String to, Frame frame) {
      agenda.schedule(
          0,
          () -> {
            Node node = nodes.get(to);
            if (node == null) {
              detector.onGone(to);
            } else if (frame.hasHeartbeat()) {
              node.detector.onHeartbeat(self, frame.getHeartbeat(), true);
            } else {
              node.cube.receive(self, frame.getTopology());
            }
          });
    }

    @Override
    public void joined() {
      joined = true;
    }

    @Override
    public void lapsed() {
      throw new AssertionError(self.getId() + " lapsed");
    }

    @Override
    public void restored() {}
  }
}
