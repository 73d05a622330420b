package dev.earshot.sim.conformance;

import static dev.earshot.sim.history.VirtualTime.seconds;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.earshot.overlay.host.MetricsRecorder;
import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.overlay.routing.TopologySpec;
import dev.earshot.sim.check.CheckResult;
import dev.earshot.sim.cluster.FieldValues;
import dev.earshot.sim.cluster.MessageTemplate;
import dev.earshot.sim.cluster.PublishCall;
import dev.earshot.sim.cluster.QueryCall;
import dev.earshot.sim.cluster.SimAdvertiser;
import dev.earshot.sim.cluster.SimCluster;
import dev.earshot.sim.cluster.SimMember;
import dev.earshot.sim.cluster.SimPeer;
import dev.earshot.sim.cluster.SimSubscriber;
import dev.earshot.sim.cluster.SubscriptionTemplate;
import dev.earshot.sim.scenario.ScenarioRunner;
import dev.earshot.v1.Advertisement;
import dev.earshot.v1.DataRecord;
import dev.earshot.v1.PublishResponse;
import dev.earshot.v1.QuerySummary;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/**
 * A simulated cluster for one test, with helpers that wait on virtual time. Every scenario must
 * close with {@link #end}, which has the checker judge all that happened. The system property
 * {@code earshot.seed} varies the network's delays and the peers' random choices.
 */
final class TestScenario {
  static final long GRACE = seconds(30);

  /** A queue holds fifteen {@link #LARGE} messages, and an outbox half as many. */
  static final NodeSettings SMALL_BUFFERS = new NodeSettings(30_000, 512 << 10, 1 << 20, 1 << 20);

  static final MessageTemplate LARGE = MessageTemplate.live().bytes(64 << 10);

  private static final long WAIT_LIMIT = seconds(60);

  final SimCluster cluster;
  private final ScenarioRunner runner;
  private final List<SimPeer> peers = new ArrayList<>();
  private final List<SimSubscriber> listeners = new ArrayList<>();
  private final List<SimSubscriber> subscribers = new ArrayList<>();
  private int members;

  private TestScenario(TopologySpec topology, NodeSettings settings) {
    this.cluster = new SimCluster(topology, settings, Long.getLong("earshot.seed", 1));
    this.runner = new ScenarioRunner(cluster);
    ScenarioEndGuard.started(this);
  }

  static TestScenario on(String topology) {
    return on(topology, NodeSettings.DEFAULTS);
  }

  static TestScenario on(String topology, NodeSettings settings) {
    return new TestScenario(Scope.topologySpec(topology), settings);
  }

  static TestScenario on(TopologySpec topology) {
    return new TestScenario(topology, NodeSettings.DEFAULTS);
  }

  /** A stable overlay of that many peers. */
  TestScenario withPeers(int count) {
    peers.addAll(runner.grow(count));
    runner.settle();
    return this;
  }

  /** A stable overlay in which each peer has a {@link #listener} that subscribes to everything. */
  TestScenario withListeners(int count) {
    withPeers(count)
        .peers
        .forEach(peer -> listeners.add(subscribe(peer, SubscriptionTemplate.everything())));
    return this;
  }

  SimPeer peer(int index) {
    return peers.get(index);
  }

  List<SimPeer> peers(int from, int toExclusive) {
    return peers.subList(from, toExclusive);
  }

  /** The peers that are up and have this position, in their topology's notation. */
  List<SimPeer> peersAt(String position) {
    return cluster.peers().stream()
        .filter(peer -> peer.placement().positions().contains(position))
        .toList();
  }

  SimSubscriber listener(int peerIndex) {
    return listeners.get(peerIndex);
  }

  List<SimSubscriber> listeners(int from, int toExclusive) {
    return listeners.subList(from, toExclusive);
  }

  /** Returns at the instant that it is ready, as do {@link #advertise} and {@link #connect}. */
  SimSubscriber subscribe(SimPeer peer, SubscriptionTemplate subscription) {
    SimSubscriber subscriber = cluster.newSubscriber("s" + members++, subscription);
    subscribers.add(subscriber);
    return connect(subscriber, peer);
  }

  /** Holds records whose {@code n} counts up from {@code first}, and advertises that range. */
  SimAdvertiser advertise(SimPeer peer, int first, int count, int bytesEach, String... attributes) {
    Advertisement advertisement =
        Advertisement.newBuilder()
            .setName("a" + members++)
            .addAllAttributes(List.of(attributes))
            .setFilter("n >= " + first + " and n < " + (first + count))
            .build();
    DataRecord blank =
        DataRecord.newBuilder().setPayload(ByteString.copyFrom(new byte[bytesEach])).build();
    List<DataRecord> records =
        IntStream.range(first, first + count)
            .mapToObj(n -> blank.toBuilder().putFields("n", FieldValues.of(n)).build())
            .toList();
    return connect(cluster.newAdvertiser(advertisement, records), peer);
  }

  <M extends SimMember<?>> M connect(M member, SimPeer peer) {
    member.connect(peer);
    await(member + " to be ready", member::isReady);
    return member;
  }

  SimPeer awaitJoin(SimPeer peer) {
    await(peer + " to join", peer::isServing);
    return peer;
  }

  /** Returns at the instant of the reply. */
  PublishCall publish(SimPeer peer, MessageTemplate message) {
    PublishCall call = peer.publish(message);
    await("a reply", call::isOver);
    return call;
  }

  /** Publishes each message after the reply to the one before, and returns their numbers. */
  List<Integer> publish(SimPeer peer, MessageTemplate message, int count) {
    return IntStream.range(0, count).mapToObj(i -> publish(peer, message).number()).toList();
  }

  /** Publishes in the background, from now on. The list fills as time passes. */
  List<PublishCall> keepPublishing(
      Supplier<SimPeer> peer, MessageTemplate message, long spacing, int count) {
    List<PublishCall> calls = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      cluster.after(i * spacing, () -> calls.add(peer.get().publish(message)));
    }
    return calls;
  }

  PublishResponse receipt(SimPeer peer, MessageTemplate message) {
    return publish(peer, message.withReceipt()).response();
  }

  QueryCall query(SimPeer peer, String filter, String audience) {
    QueryCall query = peer.query(filter, audience);
    await("the query to end", query::isOver);
    return query;
  }

  QuerySummary askEveryone(SimPeer peer) {
    return query(peer, "", "").summary();
  }

  void assertReaches(SimPeer from, int subscriptions) {
    assertThat(receipt(from, MessageTemplate.live()))
        .returns(true, PublishResponse::getComplete)
        .returns((long) subscriptions, PublishResponse::getDelivered);
  }

  void pass(long length) {
    cluster.pass(length);
  }

  /** How much virtual time it takes. */
  long time(Runnable action) {
    long start = cluster.now();
    action.run();
    return cluster.now() - start;
  }

  void await(String what, BooleanSupplier condition) {
    assertThat(cluster.passUntil(WAIT_LIMIT, condition)).as("waited for " + what).isTrue();
  }

  /** Heals every fault, and waits until the overlay must be stable. */
  void settle() {
    runner.settle();
  }

  /** Settles, and demands one whole overlay and a history that keeps every promise. */
  void end() {
    ScenarioEndGuard.ended(this);
    settle();
    runner.surveyWhole(cluster.peers().get(0));
    assertPassed(runner.checkResult(), "");
  }

  /**
   * Ends a scenario that has had no traffic of its own, by showing that the overlay still delivers.
   */
  void endWithProbe() {
    probe();
    end();
  }

  /** Settles, and publishes to every subscriber. If none is left, it adds one first. */
  void probe() {
    settle();
    List<SimPeer> up = cluster.peers();
    if (subscribers.stream().noneMatch(SimSubscriber::isReady)) {
      subscribe(up.get(up.size() - 1), SubscriptionTemplate.everything());
    }
    publish(up.get(0), MessageTemplate.live().withReceipt());
  }

  void endWithoutRebuilding() {
    end();
    assertThat(cluster.count(MetricsRecorder.Counter.REBUILDS)).as("rebuilds").isZero();
  }

  /** Also demands that the topology has carried every message itself. */
  void endUndisturbed() {
    endWithoutRebuilding();
    assertThat(cluster.count(MetricsRecorder.Counter.FLOODED)).as("flooded messages").isZero();
  }

  /** Demands no violation, and that the checker had at least one delivery or answer to require. */
  static void assertPassed(CheckResult checkResult, String howToRepeat) {
    assertThat(checkResult.violations().stream().limit(10))
        .as("the first of %d violations %s", checkResult.violations().size(), howToRepeat)
        .isEmpty();
    assertThat(checkResult.expected() + checkResult.expectedAnswers())
        .as("deliveries and answers that the promises required %s", howToRepeat)
        .isPositive();
  }

  static List<Integer> numbers(List<PublishCall> calls) {
    return calls.stream().map(PublishCall::number).toList();
  }
}
