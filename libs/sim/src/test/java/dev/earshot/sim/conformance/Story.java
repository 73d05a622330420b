package dev.earshot.sim.conformance;

import static dev.earshot.sim.history.Time.seconds;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.earshot.overlay.host.Meter;
import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.overlay.routing.TopologySpec;
import dev.earshot.sim.check.Verdict;
import dev.earshot.sim.scenario.Run;
import dev.earshot.sim.world.Inquiry;
import dev.earshot.sim.world.Interest;
import dev.earshot.sim.world.Member;
import dev.earshot.sim.world.Post;
import dev.earshot.sim.world.Publication;
import dev.earshot.sim.world.Responder;
import dev.earshot.sim.world.SimPeer;
import dev.earshot.sim.world.Subscriber;
import dev.earshot.sim.world.Values;
import dev.earshot.sim.world.World;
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
 * A world for a test to tell a story in. Every story closes with {@link #end}, which has the
 * checker judge all that happened. The system property {@code earshot.seed} varies the world.
 */
final class Story {
  static final long GRACE = seconds(30);

  /** A queue holds fifteen {@link #LARGE} messages, and an outbox half as many. */
  static final NodeSettings SMALL_BUFFERS = new NodeSettings(30_000, 512 << 10, 1 << 20, 1 << 20);

  static final Post LARGE = Post.live().bytes(64 << 10);

  private static final long PATIENCE = seconds(60);

  final World world;
  private final Run run;
  private final List<SimPeer> peers = new ArrayList<>();
  private final List<Subscriber> listeners = new ArrayList<>();
  private int members;

  private Story(TopologySpec topology, NodeSettings settings) {
    this.world = new World(topology, settings, Long.getLong("earshot.seed", 1));
    this.run = new Run(world);
  }

  static Story on(String topology) {
    return on(topology, NodeSettings.DEFAULTS);
  }

  static Story on(String topology, NodeSettings settings) {
    return new Story(Scope.topologySpec(topology), settings);
  }

  static Story on(TopologySpec topology) {
    return new Story(topology, NodeSettings.DEFAULTS);
  }

  /** A stable overlay of that many peers. */
  Story withPeers(int count) {
    peers.addAll(run.grow(count));
    run.settle();
    return this;
  }

  /** A stable overlay in which each peer has a {@link #listener} that subscribes to everything. */
  Story withListeners(int count) {
    withPeers(count).peers.forEach(peer -> listeners.add(subscribe(peer, Interest.everything())));
    return this;
  }

  SimPeer peer(int index) {
    return peers.get(index);
  }

  List<SimPeer> peers(int from, int toExclusive) {
    return peers.subList(from, toExclusive);
  }

  /** Those that are up and have this position, in their topology's notation. */
  List<SimPeer> peersAt(String position) {
    return world.peers().stream()
        .filter(peer -> peer.placement().positions().contains(position))
        .toList();
  }

  Subscriber listener(int peerIndex) {
    return listeners.get(peerIndex);
  }

  List<Subscriber> listeners(int from, int toExclusive) {
    return listeners.subList(from, toExclusive);
  }

  /** Returns at the instant that it is ready, as do {@link #advertise} and {@link #connect}. */
  Subscriber subscribe(SimPeer peer, Interest interest) {
    return connect(world.newSubscriber("s" + members++, interest), peer);
  }

  /** Holds records whose {@code n} counts up from {@code first}, and advertises that range. */
  Responder advertise(SimPeer peer, int first, int count, int bytesEach, String... attributes) {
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
            .mapToObj(n -> blank.toBuilder().putFields("n", Values.of(n)).build())
            .toList();
    return connect(world.newResponder(advertisement, records), peer);
  }

  <M extends Member<?>> M connect(M member, SimPeer peer) {
    member.connect(peer);
    await(member + " to be ready", member::isReady);
    return member;
  }

  SimPeer awaitJoin(SimPeer peer) {
    await(peer + " to join", peer::isServing);
    return peer;
  }

  /** Returns at the instant of the reply. */
  Publication publish(SimPeer peer, Post post) {
    Publication publication = peer.publish(post);
    await("a reply", publication::isOver);
    return publication;
  }

  /** Each after the reply to the last. Returns the messages' numbers. */
  List<Integer> publish(SimPeer peer, Post post, int count) {
    return IntStream.range(0, count).mapToObj(i -> publish(peer, post).number()).toList();
  }

  /** In the background, from now on. The list fills as time passes. */
  List<Publication> keepPublishing(Supplier<SimPeer> peer, Post post, long spacing, int count) {
    List<Publication> publications = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      world.after(i * spacing, () -> publications.add(peer.get().publish(post)));
    }
    return publications;
  }

  PublishResponse receipt(SimPeer peer, Post post) {
    return publish(peer, post.withReceipt()).response();
  }

  Inquiry query(SimPeer peer, String filter, String audience) {
    Inquiry inquiry = peer.query(filter, audience);
    await("the query to end", inquiry::isOver);
    return inquiry;
  }

  QuerySummary askEveryone(SimPeer peer) {
    return query(peer, "", "").summary();
  }

  void assertReaches(SimPeer from, int subscriptions) {
    assertThat(receipt(from, Post.live()))
        .returns(true, PublishResponse::getComplete)
        .returns((long) subscriptions, PublishResponse::getDelivered);
  }

  void pass(long length) {
    world.pass(length);
  }

  /** How much virtual time it takes. */
  long time(Runnable action) {
    long start = world.now();
    action.run();
    return world.now() - start;
  }

  void await(String what, BooleanSupplier condition) {
    assertThat(world.passUntil(PATIENCE, condition)).as("waited for " + what).isTrue();
  }

  /** Heals every fault, and waits until the overlay must be stable. */
  void settle() {
    run.settle();
  }

  /** Settles, and demands one whole overlay and a history that keeps every promise. */
  void end() {
    settle();
    run.surveyWhole(world.peers().get(0));
    assertPassed(run.verdict(), "");
  }

  void endWithoutRebuilding() {
    end();
    assertThat(world.count(Meter.Counter.REBUILDS)).as("rebuilds").isZero();
  }

  /** Also demands that the topology has carried every message itself. */
  void endUndisturbed() {
    endWithoutRebuilding();
    assertThat(world.count(Meter.Counter.FLOODED)).as("flooded messages").isZero();
  }

  static void assertPassed(Verdict verdict, String howToRepeat) {
    assertThat(verdict.violations().stream().limit(10))
        .as("the first of %d violations %s", verdict.violations().size(), howToRepeat)
        .isEmpty();
  }

  static List<Integer> numbers(List<Publication> publications) {
    return publications.stream().map(Publication::number).toList();
  }
}
