package dev.earshot.sim.world;

import dev.earshot.overlay.SpaceNode;
import dev.earshot.overlay.host.Host;
import dev.earshot.overlay.host.Meter;
import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.overlay.host.Transport;
import dev.earshot.overlay.routing.TopologySpec;
import dev.earshot.sim.history.History;
import dev.earshot.v1.Advertisement;
import dev.earshot.v1.DataRecord;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.common.SpaceId;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.BooleanSupplier;
import java.util.random.RandomGenerator;

/** One space, with all its peers, services and clients. The seed decides everything in it. */
public final class World {
  private static final SpaceId SPACE = SpaceId.newBuilder().setName("default").build();

  final Stage stage = new Stage();
  final Network network;
  private final SimDirectory directory;
  private final NodeSettings settings;
  private final SplittableRandom seeds;
  private final WireTap wire = new WireTap();
  private final SimBootstrap bootstrap;
  private final SimCache cache;
  private final List<SimPeer> everStarted = new ArrayList<>();
  private final Map<Meter.Counter, Long> counts = new EnumMap<>(Meter.Counter.class);
  private int peersUp;

  public World(TopologySpec topology, NodeSettings settings, long seed) {
    this.settings = settings;
    this.seeds = new SplittableRandom(seed);
    this.network = new Network(stage, seeds.split(), wire);
    this.bootstrap = new SimBootstrap(stage, network, seeds.split());
    this.cache = new SimCache(stage, network, seeds.nextLong() | 1);
    this.directory = new SimDirectory(stage, new SplittableRandom(~seed), topology);
  }

  public NodeSettings settings() {
    return settings;
  }

  /** The topology that the space should have now. */
  public TopologySpec topology() {
    return directory.latest();
  }

  public void switchTo(TopologySpec topology) {
    directory.change(topology, peers());
  }

  public boolean isSwitching() {
    return peers().stream().anyMatch(SimPeer::isSwitching);
  }

  public History history() {
    return stage.history;
  }

  public WireTap wire() {
    return wire;
  }

  /** The sum over all peers. */
  public long count(Meter.Counter counter) {
    return counts.getOrDefault(counter, 0L);
  }

  public Service bootstrap() {
    return bootstrap.service;
  }

  public SimManagers managers() {
    return bootstrap.managers;
  }

  /** The checker does not allow for this: retained messages are only as durable as that disk. */
  public void wipeCache() {
    cache.wipe();
  }

  public Service cache() {
    return cache.service;
  }

  /** A source of its own, so that one user's draws do not shift another's. */
  public RandomGenerator newRandom() {
    return seeds.split();
  }

  /** Those that are {@linkplain SimPeer#isUp up}, oldest first. */
  public List<SimPeer> peers() {
    return everStarted.stream().filter(SimPeer::isUp).toList();
  }

  public SimPeer startPeer() {
    return startPeerWithCapacity(settings.capacity());
  }

  /** See {@link NodeSettings#capacity}. */
  public SimPeer startPeerWithCapacity(long bytesPerSecond) {
    return startAt("h" + everStarted.size(), settings.withCapacity(bytesPerSecond));
  }

  public SimPeer startPeerAtAddressOf(SimPeer dead) {
    if (!isAddressFree(dead)) {
      throw new IllegalArgumentException("a process still runs at " + dead.address());
    }
    return startAt(dead.address(), settings);
  }

  public boolean isAddressFree(SimPeer former) {
    return everStarted.stream()
        .allMatch(peer -> peer.isDead() || !peer.address().equals(former.address()));
  }

  /** Not yet connected. The name must be unique in the run. */
  public Subscriber newSubscriber(String name, Interest interest) {
    return new Subscriber(stage, name, interest);
  }

  /** Not yet connected. Every record must satisfy the advertisement's filter. */
  public Responder newResponder(Advertisement advertisement, List<DataRecord> records) {
    return new Responder(stage, advertisement, records);
  }

  public Fault partition(Partition partition) {
    return network.partition(partition);
  }

  /** Loses the frames in flight between the two, and tells both. */
  public void resetLink(SimPeer one, SimPeer other) {
    network.reset(one, other);
  }

  /** From now on, {@link #wire} sees nothing. */
  public void tamperWith(Tamperer tamperer) {
    network.tamperWith(tamperer);
  }

  public void healAll() {
    stage.healAll();
  }

  public long now() {
    return stage.timeline.now();
  }

  public void after(long delay, Runnable action) {
    stage.timeline.after(delay, action);
  }

  public void pass(long length) {
    passUntil(length, () -> false);
  }

  /** Says whether the condition, tested after every task, came to hold within the limit. */
  public boolean passUntil(long limit, BooleanSupplier condition) {
    return stage.timeline.run(now() + limit, condition);
  }

  int peersUp() {
    return peersUp;
  }

  void peerStopped() {
    peersUp--;
  }

  SpaceNode newNode(
      SimPeer peer, Peer identity, Transport transport, NodeSettings own, RandomGenerator random) {
    Host host =
        new Host(
            identity,
            peer.loop(),
            random,
            transport,
            bootstrap.clientFor(peer),
            cache.clientFor(peer),
            (counter, amount) -> counts.merge(counter, amount, Long::sum));
    return new SpaceNode(SPACE, directory.forJoiner(peer), own, host);
  }

  private SimPeer startAt(String address, NodeSettings own) {
    SimPeer peer = new SimPeer(this, everStarted.size(), address, own, seeds.split());
    everStarted.add(peer);
    peersUp++;
    peer.start();
    return peer;
  }
}
