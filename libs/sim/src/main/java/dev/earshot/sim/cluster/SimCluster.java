package dev.earshot.sim.cluster;

import dev.earshot.overlay.SpaceNode;
import dev.earshot.overlay.host.Host;
import dev.earshot.overlay.host.MetricsRecorder;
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

/**
 * One space with all its peers, services and clients, on virtual time. The seed decides everything.
 */
public final class SimCluster {
  private static final SpaceId SPACE = SpaceId.newBuilder().setName("default").build();

  final SimContext context = new SimContext();
  final SimNetwork network;
  private final SimSpaceDirectory directory;
  private final NodeSettings settings;
  private final SplittableRandom seeds;
  private final TrafficStats traffic = new TrafficStats();
  private final SimBootstrapDirectory bootstrap;
  private final SimSyncCache cache;
  private final List<SimPeer> everStarted = new ArrayList<>();
  private final Map<MetricsRecorder.Counter, Long> counts =
      new EnumMap<>(MetricsRecorder.Counter.class);
  private int peersUp;

  public SimCluster(TopologySpec topology, NodeSettings settings, long seed) {
    this.settings = settings;
    this.seeds = new SplittableRandom(seed);
    this.network = new SimNetwork(context, seeds.split(), traffic);
    this.bootstrap = new SimBootstrapDirectory(context, network, seeds.split());
    this.cache = new SimSyncCache(context, network, seeds.nextLong() | 1);
    this.directory = new SimSpaceDirectory(context, new SplittableRandom(~seed), topology);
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
    return context.history;
  }

  public TrafficStats traffic() {
    return traffic;
  }

  /** The counter's sum over all peers. */
  public long count(MetricsRecorder.Counter counter) {
    return counts.getOrDefault(counter, 0L);
  }

  public SimServiceChannel bootstrap() {
    return bootstrap.service;
  }

  public SimHypercubeManagerService managers() {
    return bootstrap.managers;
  }

  /** The sync cache loses its disk, and with it every retained message. */
  public void wipeCache() {
    cache.wipe();
  }

  public SimServiceChannel cache() {
    return cache.service;
  }

  /** A separate random stream, so that one caller's draws do not change another's. */
  public RandomGenerator newRandom() {
    return seeds.split();
  }

  /** The peers that are {@linkplain SimPeer#isUp up}, oldest first. */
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

  /** It is not connected yet. The name must be unique in the run. */
  public SimSubscriber newSubscriber(String name, SubscriptionTemplate subscription) {
    return new SimSubscriber(context, name, subscription);
  }

  /** It is not connected yet. Every record must satisfy the advertisement's filter. */
  public SimAdvertiser newAdvertiser(Advertisement advertisement, List<DataRecord> records) {
    return new SimAdvertiser(context, advertisement, records);
  }

  public InjectedFault partition(NetworkPartition partition) {
    return network.partition(partition);
  }

  /** Loses the frames in flight between the two, and tells both. */
  public void resetLink(SimPeer one, SimPeer other) {
    network.reset(one, other);
  }

  /** Routes every frame through the interceptor. {@link #traffic} then counts nothing. */
  public void interceptFrames(FrameInterceptor interceptor) {
    network.interceptFrames(interceptor);
  }

  public void healAll() {
    context.healAll();
  }

  public long now() {
    return context.scheduler.now();
  }

  public void after(long delay, Runnable action) {
    context.scheduler.after(delay, action);
  }

  public void pass(long length) {
    passUntil(length, () -> false);
  }

  /** Says whether the condition, tested after every task, came to hold within the limit. */
  public boolean passUntil(long limit, BooleanSupplier condition) {
    return context.scheduler.run(now() + limit, condition);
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
