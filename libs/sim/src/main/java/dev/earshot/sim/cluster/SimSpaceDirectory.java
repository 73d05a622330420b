package dev.earshot.sim.cluster;

import dev.earshot.overlay.Topologies;
import dev.earshot.overlay.routing.TopologySpec;
import dev.earshot.sim.history.HistoryEvent;
import dev.earshot.sim.history.VirtualTime;
import java.util.List;
import java.util.TreeMap;
import java.util.random.RandomGenerator;

/**
 * Tells the peers of the space's topology, each after a random delay, as the space directory does.
 */
final class SimSpaceDirectory {
  private static final long PROMPT = VirtualTime.millis(50);
  private static final long LATE = VirtualTime.seconds(5);

  private final SimContext context;
  private final RandomGenerator random;
  private TopologySpec earlier;
  private TopologySpec latest;

  SimSpaceDirectory(SimContext context, RandomGenerator random, TopologySpec first) {
    Topologies.check(first);
    this.context = context;
    this.random = random;
    this.earlier = first;
    this.latest = first;
    context.record(new HistoryEvent.Created(first.name(), new TreeMap<>(first.settings())));
  }

  TopologySpec latest() {
    return latest;
  }

  void change(TopologySpec topology, List<SimPeer> peers) {
    Topologies.check(topology);
    earlier = latest;
    latest = new TopologySpec(topology.name(), topology.settings(), earlier.revision() + 1);
    context.record(new HistoryEvent.Switched(topology.name(), new TreeMap<>(topology.settings())));
    peers.forEach(this::tell);
  }

  /** The topology that a new peer starts with, which may be out of date. */
  TopologySpec forJoiner(SimPeer peer) {
    if (latest.equals(earlier) || random.nextBoolean()) {
      return latest;
    }
    tell(peer);
    return earlier;
  }

  private void tell(SimPeer peer) {
    TopologySpec news = latest;
    context.scheduler.after(
        random.nextLong(random.nextInt(4) == 0 ? LATE : PROMPT),
        () -> peer.run(node -> node.switchTo(news, () -> {})));
  }
}
