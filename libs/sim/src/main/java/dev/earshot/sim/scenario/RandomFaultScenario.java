package dev.earshot.sim.scenario;

import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.overlay.routing.TopologySpec;
import dev.earshot.overlay.routing.managed.ManagedCubeSettings;
import dev.earshot.sim.cluster.InjectedFault;
import dev.earshot.sim.cluster.NetworkPartition;
import dev.earshot.sim.cluster.SimCluster;
import dev.earshot.sim.cluster.SimPeer;
import dev.earshot.sim.cluster.SimServiceChannel;
import dev.earshot.sim.history.VirtualTime;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalInt;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Injects bursts of random faults into a small overlay, under every kind of traffic. */
public final class RandomFaultScenario {
  /** Buffers that a short flood can fill. */
  private static final NodeSettings SETTINGS =
      new NodeSettings(NodeSettings.DEFAULTS.graceMillis(), 1 << 20, 2 << 20, 64 << 10);

  private static final int FEWEST_PEERS = 2;
  private static final int MOST_PEERS = 44;

  /** Long enough for the last postponed message to fall due, and for peers to poll for it. */
  private static final long QUIET_PERIOD = VirtualTime.seconds(30);

  /**
   * A gossip peer may leave a group a minute after its last subscription, which starts a repair.
   */
  private static final long GOSSIP_QUIET_PERIOD = VirtualTime.seconds(80);

  private final SimCluster cluster;
  private final ScenarioRunner runner;
  private final RandomChoices choices;
  private final RandomClients clients;
  private final List<SimPeer> stopped = new ArrayList<>();
  private final boolean managed;
  private final long quietPeriod;
  private final List<TopologySpec> successors;
  private int switches;
  private long healedBy;

  private RandomFaultScenario(TopologySpec topology, List<TopologySpec> successors, long seed) {
    this.successors = successors;
    this.cluster = new SimCluster(topology, SETTINGS, seed);
    this.runner = new ScenarioRunner(cluster);
    this.choices = new RandomChoices(cluster.newRandom());
    this.clients = new RandomClients(cluster);
    List<String> names =
        Stream.concat(Stream.of(topology), successors.stream()).map(TopologySpec::name).toList();
    this.managed = names.contains(ManagedCubeSettings.TOPOLOGY);
    this.quietPeriod = names.contains("topic-gossip") ? GOSSIP_QUIET_PERIOD : QUIET_PERIOD;
  }

  /** Without a number of peers, the seed picks one from 3 to 40. */
  public static ScenarioResult run(TopologySpec topology, long seed, OptionalInt peers) {
    return run(topology, List.of(), seed, peers);
  }

  /** Around most faults, the space also switches to the next of these topologies, in a circle. */
  public static ScenarioResult run(
      TopologySpec topology, List<TopologySpec> successors, long seed, OptionalInt peers) {
    RandomFaultScenario faults = new RandomFaultScenario(topology, successors, seed);
    return faults.runner.report(() -> faults.script(peers));
  }

  private void script(OptionalInt peers) {
    int usual = choices.between(3, choices.oneOf(List.of(5, 10, 20, 40)));
    if (managed) {
      cluster.managers().scaleTo(choices.oneOf(List.of(1, 1, 2, 3, 7)));
    }
    runner.grow(peers.orElse(usual)).forEach(clients::addMembersTo);
    clients.start();
    cluster.pass(choices.time(0, VirtualTime.seconds(8)));
    for (int bursts = choices.between(1, 3); bursts > 0; bursts--) {
      burstOfFaults();
      cluster.pass(Math.max(0, healedBy - cluster.now()));
      if (choices.percent(70)) {
        runner.settle();
        cluster.pass(VirtualTime.seconds(3));
      }
    }
    runner.settle();
    clients.stop();
    cluster.pass(quietPeriod);
    runner.settle();
    choices.someOf(cluster.peers(), 3).forEach(runner::surveyWhole);
  }

  private void burstOfFaults() {
    for (int faults = choices.between(1, 6); faults > 0; faults--) {
      if (!successors.isEmpty() && choices.percent(70)) {
        switchNearby();
      }
      clients.burst();
      cluster.pass(choices.time(0, VirtualTime.millis(20)));
      injectFault();
      cluster.pass(
          choices.time(
              0,
              choices.oneOf(
                  List.of(VirtualTime.millis(30), VirtualTime.SECOND, VirtualTime.seconds(8)))));
    }
  }

  /** Switches just before the next fault, so that it hits mid-switch, or else while it lasts. */
  private void switchNearby() {
    Runnable change = () -> cluster.switchTo(successors.get(switches++ % successors.size()));
    if (choices.percent(60)) {
      change.run();
      cluster.pass(choices.time(0, VirtualTime.millis(400)));
    } else {
      long delay =
          choices.time(0, choices.oneOf(List.of(VirtualTime.SECOND, VirtualTime.seconds(50))));
      cluster.after(delay, change);
      healedBy = Math.max(healedBy, cluster.now() + delay);
    }
  }

  private void injectFault() {
    List<Runnable> faults =
        List.of(
            () -> stopSome(SimPeer::crash),
            () -> stopSome(SimPeer::leave),
            () -> stopSome(choices.percent(60) ? SimPeer::vanish : SimPeer::crash),
            this::join,
            this::join,
            this::resetLinks,
            () -> somePeers().forEach(peer -> healLater(peer.freeze())),
            () -> healLater(cluster.partition(partition())),
            () -> healLater(cluster.partition(partition())),
            () -> healLater(cluster.bootstrap().suffer(outage())),
            () -> healLater(cluster.cache().suffer(outage())),
            () -> healLater(choices.oneOf(clients.members()).stall()));
    choices.oneOf(faults).run();
    if (managed && choices.percent(25)) {
      int manager = choices.between(0, cluster.managers().count() - 1);
      healLater(cluster.managers().service(manager).suffer(outage()));
    }
    if (choices.percent(8)) {
      clients.flood();
    }
  }

  private void stopSome(Consumer<SimPeer> how) {
    for (SimPeer peer : somePeers()) {
      if (cluster.peers().size() > FEWEST_PEERS) {
        clients.lastMessagesFrom(peer);
        how.accept(peer);
        stopped.add(peer);
      }
    }
    if (choices.percent(30)) {
      join();
    }
  }

  private void join() {
    for (int count = choices.between(1, 4);
        count > 0 && cluster.peers().size() < MOST_PEERS;
        count--) {
      SimPeer peer =
          choices
              .anyOf(stopped)
              .filter(former -> choices.percent(60) && cluster.isAddressFree(former))
              .map(cluster::startPeerAtAddressOf)
              .orElseGet(cluster::startPeer);
      peer.onJoin(() -> clients.addMembersTo(peer));
    }
  }

  private void resetLinks() {
    for (int count = choices.between(1, 5); count > 0; count--) {
      List<SimPeer> pair = linkedPair();
      cluster.resetLink(pair.get(0), pair.get(1));
    }
  }

  private NetworkPartition partition() {
    if (choices.percent(20)) {
      List<SimPeer> pair = linkedPair();
      return NetworkPartition.between(pair.get(0), pair.get(1));
    }
    List<SimPeer> side =
        choices.someOf(cluster.peers(), choices.between(1, cluster.peers().size() / 2));
    NetworkPartition twoWay = NetworkPartition.around(side);
    NetworkPartition cut =
        choices.oneOf(
            List.of(
                twoWay, twoWay, NetworkPartition.muting(side), NetworkPartition.deafening(side)));
    return choices.oneOf(List.of(cut, cut.servicesWithThem(), cut.servicesWithTheRest()));
  }

  /** Two random peers, which are neighbours if the first has any. */
  private List<SimPeer> linkedPair() {
    List<SimPeer> pair = choices.someOf(cluster.peers(), 2);
    SimPeer first = pair.get(0);
    List<SimPeer> neighbours = cluster.peers().stream().filter(first::isLinkedTo).toList();
    return List.of(first, choices.anyOf(neighbours).orElse(pair.get(1)));
  }

  private List<SimPeer> somePeers() {
    int most = choices.percent(65) ? 1 : Math.max(2, cluster.peers().size() * 2 / 3);
    return choices.someOf(cluster.peers(), choices.between(1, most));
  }

  private SimServiceChannel.Outage outage() {
    return choices.oneOf(List.of(SimServiceChannel.Outage.values()));
  }

  /**
   * The fault is too short to notice, within the grace period, near its end, or past every timer.
   */
  private void healLater(InjectedFault fault) {
    long length =
        switch (choices.between(1, 6)) {
          case 1, 2 -> choices.time(VirtualTime.millis(10), VirtualTime.seconds(4));
          case 3, 4 -> choices.time(VirtualTime.seconds(4), VirtualTime.seconds(24));
          case 5 -> choices.time(VirtualTime.seconds(24), VirtualTime.seconds(40));
          default -> choices.time(VirtualTime.seconds(40), VirtualTime.seconds(100));
        };
    fault.healAfter(length);
    healedBy = Math.max(healedBy, cluster.now() + length);
  }
}
