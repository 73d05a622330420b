package dev.earshot.fuzz;

import static dev.earshot.fuzz.FuzzAssertions.check;
import static dev.earshot.sim.history.VirtualTime.millis;
import static dev.earshot.sim.history.VirtualTime.seconds;

import dev.earshot.model.Refusal;
import dev.earshot.model.request.ValidatedAdvertiseRequest;
import dev.earshot.model.request.ValidatedQueryRequest;
import dev.earshot.model.request.ValidatedSubscribeRequest;
import dev.earshot.overlay.SpaceNode;
import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.overlay.members.ClientFeed;
import dev.earshot.overlay.request.AdvertiserHandle;
import dev.earshot.overlay.routing.TopologySpec;
import dev.earshot.sim.cluster.FrameInterceptor;
import dev.earshot.sim.cluster.InjectedFault;
import dev.earshot.sim.cluster.MessageTemplate;
import dev.earshot.sim.cluster.NetworkPartition;
import dev.earshot.sim.cluster.SimCluster;
import dev.earshot.sim.cluster.SimPeer;
import dev.earshot.sim.cluster.SimServiceChannel;
import dev.earshot.sim.cluster.SubscriptionTemplate;
import dev.earshot.v1.AdvertiseResponse;
import dev.earshot.v1.Advertisement;
import dev.earshot.v1.Answer;
import dev.earshot.v1.DataRecord;
import dev.earshot.v1.Event;
import dev.earshot.v1.QueryRequest;
import dev.earshot.v1.QueryResponse;
import dev.earshot.v1.UpdateMemberRequest;
import java.lang.management.ClassLoadingMXBean;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/**
 * A short run of a space in which every kind of frame is sent. Whatever the frames say, no node may
 * throw, work and memory must stay within a budget, and in the end each peer must be able to leave.
 */
final class AllFramesScenario {
  private static final int PEERS = 5;
  private static final NodeSettings SETTINGS = new NodeSettings(8_000, 1 << 20, 1 << 20, 1 << 20);
  private static final List<String> TOPICS = List.of("", "a", "a.b", "a", "c");

  private static final ClassLoadingMXBean CLASSES = ManagementFactory.getClassLoadingMXBean();

  /** Without mutations, a run has a few thousand frames. */
  private static final int MOST_TASKS = 300_000;

  private static final long MOST_ALLOCATED_BYTES = 2L << 30;

  private final SimCluster cluster;
  private final TopologySpec next;
  private final List<SimPeer> peers = new ArrayList<>();
  private String memberId = "none";
  private int tasks;
  private long allocatedBytes;

  AllFramesScenario(List<String> topologies, long seed, FrameInterceptor interceptor) {
    cluster = new SimCluster(topologySpec(topologies.get(0), "full"), SETTINGS, seed);
    next = topologySpec(topologies.get(1), "reduced");
    cluster.interceptFrames(interceptor);
  }

  /** With {@code pastGrace}, a link falls silent and a peer vanishes, until every timer has run. */
  void play(boolean pastGrace) {
    for (int i = 0; i < PEERS; i++) {
      join();
    }
    pass(seconds(2));
    traffic();
    replayFromNeighbours();
    peers.get(1).crash();
    traffic();
    cluster.switchTo(next);
    traffic();
    peers.get(0).leave();
    traffic();
    if (pastGrace) {
      cluster.partition(NetworkPartition.between(peers.get(2), peers.get(3)));
      pass(seconds(5));
      traffic();
      peers.get(4).vanish();
      traffic();
      pass(seconds(12));
    }
    pass(seconds(2));
    peers.forEach(SimPeer::leave);
    pass(seconds(7));
    check(peers.stream().allMatch(SimPeer::isDead), "every peer can leave");
  }

  /** With the default settings, so few peers would form no inner ring and no reduced tree. */
  private static TopologySpec topologySpec(String topology, String managedTree) {
    return new TopologySpec(
        topology,
        switch (topology) {
          case "multiring" -> Map.of("g", "2");
          case "managed-hypercube" -> Map.of("tree", managedTree, "reduced-from", "1");
          default -> Map.of();
        });
  }

  private void join() {
    SimPeer peer = cluster.startPeer();
    int number = peers.size();
    peers.add(peer);
    peer.onJoin(
        () -> {
          String group = "group=" + number % 2;
          String topic = TOPICS.get(number % TOPICS.size());
          subscribe(
              peer,
              SubscriptionTemplate.everything().topic(topic).attributes(group).filter("n > 0"));
          advertise(peer, group);
        });
    pass(millis(100));
  }

  private void traffic() {
    SimPeer peer = peers.get(2 + tasks % 2);
    peer.publish(
        MessageTemplate.live().topic("a.b").audience("group=1").field("n", 1).withReceipt());
    peer.publish(
        MessageTemplate.live().topic("a.b").audience("group=1").field("n", 0).ttl(seconds(5)));
    peer.publish(MessageTemplate.retained().topic("a").field("n", 2).withReceipt());
    QueryRequest query = QueryRequest.newBuilder().setFilter("n = 1").build();
    new Reader<QueryResponse>((feed, response) -> {})
        .open(peer, (node, reader) -> node.query(ValidatedQueryRequest.of(query), reader));
    peer.survey(ignored());
    UpdateMemberRequest update =
        UpdateMemberRequest.newBuilder().setMemberId(memberId).addAttributes("x" + tasks).build();
    peer.run(node -> node.updateMember(update, "", ignored()));
    pass(millis(700));
  }

  private void replayFromNeighbours() {
    InjectedFault outage = cluster.cache().suffer(SimServiceChannel.Outage.DOWN);
    join();
    subscribe(peers.get(PEERS), SubscriptionTemplate.everything().fromEarliest());
    pass(millis(700));
    outage.heal();
  }

  private void subscribe(SimPeer peer, SubscriptionTemplate subscription) {
    new Reader<Event>((feed, event) -> noteId(event))
        .open(
            peer,
            (node, it) -> node.subscribe(ValidatedSubscribeRequest.of(subscription.request()), it));
  }

  private void noteId(Event event) {
    if (event.hasReady()) {
      memberId = event.getReady().getMemberId();
    }
  }

  private void advertise(SimPeer peer, String attribute) {
    Advertisement advertisement =
        Advertisement.newBuilder().addAttributes(attribute).setFilter("n < 9").build();
    new Reader<AdvertiseResponse>((feed, response) -> answer((AdvertiserHandle) feed, response))
        .open(peer, (node, it) -> node.advertise(ValidatedAdvertiseRequest.of(advertisement), it));
  }

  private static void answer(AdvertiserHandle advertiser, AdvertiseResponse response) {
    if (response.hasQuestion()) {
      advertiser.answer(
          Answer.newBuilder()
              .setQueryId(response.getQuestion().getQueryId())
              .addRecords(DataRecord.getDefaultInstance())
              .build(),
          () -> {});
    }
  }

  private void pass(long length) {
    long classes = CLASSES.getTotalLoadedClassCount();
    long before = FuzzAssertions.allocatedBytes();
    cluster.passUntil(length, () -> ++tasks > MOST_TASKS);
    // The fuzzer instruments each class as it is loaded, which takes far more than any frame.
    if (CLASSES.getTotalLoadedClassCount() == classes) {
      allocatedBytes += FuzzAssertions.allocatedBytes() - before;
    }
    check(tasks <= MOST_TASKS, "work is bounded");
    check(allocatedBytes <= MOST_ALLOCATED_BYTES, "memory is bounded");
  }

  private static <T> ReplyCallback<T> ignored() {
    return ReplyCallback.of(result -> {}, refusal -> {});
  }

  /** A client that accepts anything. The simulator's own clients would throw on corrupt events. */
  private static final class Reader<T> implements ClientFeed.Listener {
    private final BiConsumer<ClientFeed<T>, T> action;
    private ClientFeed<T> feed;

    Reader(BiConsumer<ClientFeed<T>, T> action) {
      this.action = action;
    }

    void open(SimPeer peer, BiFunction<SpaceNode, ClientFeed.Listener, ClientFeed<T>> request) {
      if (peer.isServing()) {
        peer.run(node -> feed = request.apply(node, this));
      }
    }

    @Override
    public void available() {
      for (List<T> items = feed.poll(1); !items.isEmpty(); items = feed.poll(1)) {
        items.forEach(item -> action.accept(feed, item));
      }
    }

    @Override
    public void ended(@Nullable Refusal reason) {}
  }
}
