package dev.earshot.sim.scenario;

import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.overlay.routing.TopologySpec;
import dev.earshot.overlay.routing.managed.ManagedSettings;
import dev.earshot.sim.history.Time;
import dev.earshot.sim.world.Fault;
import dev.earshot.sim.world.Partition;
import dev.earshot.sim.world.Service;
import dev.earshot.sim.world.SimPeer;
import dev.earshot.sim.world.World;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalInt;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Storms of every kind of fault, under every kind of traffic, on a small overlay. */
public final class RandomFaults {
  /** Buffers that a short flood can fill. */
  private static final NodeSettings SETTINGS =
      new NodeSettings(NodeSettings.DEFAULTS.graceMillis(), 1 << 20, 2 << 20, 64 << 10);

  private static final int FEWEST_PEERS = 2;
  private static final int MOST_PEERS = 44;

  /** The longest that anything waits before it takes effect: a postponed message, and its poll. */
  private static final long LULL = Time.seconds(30);

  /** Gossip starts a repair of its own to leave a group, a minute after its last declaration. */
  private static final long GOSSIP_LULL = Time.seconds(80);

  private final World world;
  private final Run run;
  private final Dice dice;
  private final Clients clients;
  private final List<SimPeer> stopped = new ArrayList<>();
  private final boolean managed;
  private final long lull;
  private final List<TopologySpec> successors;
  private int switches;
  private long healedBy;

  private RandomFaults(TopologySpec topology, List<TopologySpec> successors, long seed) {
    this.successors = successors;
    this.world = new World(topology, SETTINGS, seed);
    this.run = new Run(world);
    this.dice = new Dice(world.newRandom());
    this.clients = new Clients(world);
    List<String> names =
        Stream.concat(Stream.of(topology), successors.stream()).map(TopologySpec::name).toList();
    this.managed = names.contains(ManagedSettings.TOPOLOGY);
    this.lull = names.contains("topic-gossip") ? GOSSIP_LULL : LULL;
  }

  /** Without a number of peers, the seed picks one from 3 to 40. */
  public static Report run(TopologySpec topology, long seed, OptionalInt peers) {
    return run(topology, List.of(), seed, peers);
  }

  /** Around most faults, the space also switches to the next of these topologies, in a circle. */
  public static Report run(
      TopologySpec topology, List<TopologySpec> successors, long seed, OptionalInt peers) {
    RandomFaults faults = new RandomFaults(topology, successors, seed);
    return faults.run.report(() -> faults.script(peers));
  }

  private void script(OptionalInt peers) {
    int usual = dice.between(3, dice.oneOf(List.of(5, 10, 20, 40)));
    if (managed) {
      world.managers().scaleTo(dice.oneOf(List.of(1, 1, 2, 3, 7)));
    }
    run.grow(peers.orElse(usual)).forEach(clients::addMembersTo);
    clients.start();
    world.pass(dice.time(0, Time.seconds(8)));
    for (int storms = dice.between(1, 3); storms > 0; storms--) {
      storm();
      world.pass(Math.max(0, healedBy - world.now()));
      if (dice.percent(70)) {
        run.settle();
        world.pass(Time.seconds(3));
      }
    }
    run.settle();
    clients.stop();
    world.pass(lull);
    run.settle();
    dice.someOf(world.peers(), 3).forEach(run::surveyWhole);
  }

  private void storm() {
    for (int faults = dice.between(1, 6); faults > 0; faults--) {
      if (!successors.isEmpty() && dice.percent(70)) {
        switchNearby();
      }
      clients.burst();
      world.pass(dice.time(0, Time.millis(20)));
      strike();
      world.pass(dice.time(0, dice.oneOf(List.of(Time.millis(30), Time.SECOND, Time.seconds(8)))));
    }
  }

  /** Just before the next fault, so that it hits mid-switch, or while that one lasts. */
  private void switchNearby() {
    Runnable change = () -> world.switchTo(successors.get(switches++ % successors.size()));
    if (dice.percent(60)) {
      change.run();
      world.pass(dice.time(0, Time.millis(400)));
    } else {
      long delay = dice.time(0, dice.oneOf(List.of(Time.SECOND, Time.seconds(50))));
      world.after(delay, change);
      healedBy = Math.max(healedBy, world.now() + delay);
    }
  }

  private void strike() {
    List<Runnable> faults =
        List.of(
            () -> stopSome(SimPeer::crash),
            () -> stopSome(SimPeer::leave),
            () -> stopSome(dice.percent(60) ? SimPeer::vanish : SimPeer::crash),
            this::join,
            this::join,
            this::resetLinks,
            () -> somePeers().forEach(peer -> healLater(peer.freeze())),
            () -> healLater(world.partition(partition())),
            () -> healLater(world.partition(partition())),
            () -> healLater(world.bootstrap().suffer(outage())),
            () -> healLater(world.cache().suffer(outage())),
            () -> healLater(dice.oneOf(clients.members()).stall()));
    dice.oneOf(faults).run();
    if (managed && dice.percent(25)) {
      int manager = dice.between(0, world.managers().count() - 1);
      healLater(world.managers().service(manager).suffer(outage()));
    }
    if (dice.percent(8)) {
      clients.flood();
    }
  }

  private void stopSome(Consumer<SimPeer> how) {
    for (SimPeer peer : somePeers()) {
      if (world.peers().size() > FEWEST_PEERS) {
        how.accept(peer);
        stopped.add(peer);
      }
    }
    if (dice.percent(30)) {
      join();
    }
  }

  private void join() {
    for (int count = dice.between(1, 4); count > 0 && world.peers().size() < MOST_PEERS; count--) {
      SimPeer peer =
          dice.anyOf(stopped)
              .filter(former -> dice.percent(60) && world.isAddressFree(former))
              .map(world::startPeerAtAddressOf)
              .orElseGet(world::startPeer);
      peer.onJoin(() -> clients.addMembersTo(peer));
    }
  }

  private void resetLinks() {
    for (int count = dice.between(1, 5); count > 0; count--) {
      List<SimPeer> pair = linkedPair();
      world.resetLink(pair.get(0), pair.get(1));
    }
  }

  private Partition partition() {
    if (dice.percent(20)) {
      List<SimPeer> pair = linkedPair();
      return Partition.between(pair.get(0), pair.get(1));
    }
    List<SimPeer> side = dice.someOf(world.peers(), dice.between(1, world.peers().size() / 2));
    Partition twoWay = Partition.around(side);
    Partition cut =
        dice.oneOf(List.of(twoWay, twoWay, Partition.muting(side), Partition.deafening(side)));
    return dice.oneOf(List.of(cut, cut.servicesWithThem(), cut.servicesWithTheRest()));
  }

  /** Neighbours, if the first has any. */
  private List<SimPeer> linkedPair() {
    List<SimPeer> pair = dice.someOf(world.peers(), 2);
    SimPeer first = pair.get(0);
    List<SimPeer> neighbours = world.peers().stream().filter(first::isLinkedTo).toList();
    return List.of(first, dice.anyOf(neighbours).orElse(pair.get(1)));
  }

  private List<SimPeer> somePeers() {
    int most = dice.percent(65) ? 1 : Math.max(2, world.peers().size() * 2 / 3);
    return dice.someOf(world.peers(), dice.between(1, most));
  }

  private Service.Outage outage() {
    return dice.oneOf(List.of(Service.Outage.values()));
  }

  /** Too short to notice, within the grace period, near its end, or past every timer. */
  private void healLater(Fault fault) {
    long length =
        switch (dice.between(1, 6)) {
          case 1, 2 -> dice.time(Time.millis(10), Time.seconds(4));
          case 3, 4 -> dice.time(Time.seconds(4), Time.seconds(24));
          case 5 -> dice.time(Time.seconds(24), Time.seconds(40));
          default -> dice.time(Time.seconds(40), Time.seconds(100));
        };
    fault.healAfter(length);
    healedBy = Math.max(healedBy, world.now() + length);
  }
}
