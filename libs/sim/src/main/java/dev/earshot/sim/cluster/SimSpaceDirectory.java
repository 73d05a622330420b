package dev.earshot.sim.cluster;

import dev.earshot.overlay.Topologies;
import dev.earshot.overlay.routing.TopologySpec;
import dev.earshot.sim.history.HistoryEvent;
import dev.earshot.sim.history.VirtualTime;
import java.util.List;
import java.util.random.RandomGenerator;

/** What peers hear from the space directory: the topology, and each of them in its own time. */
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
  }

  TopologySpec latest() {
    return latest;
  }

  void change(TopologySpec topology, List<SimPeer> peers) {
    Topologies.check(topology);
    earlier = latest;
    latest = new TopologySpec(topology.name(), topology.settings(), earlier.revision() + 1);
    context.record(new HistoryEvent.Switched(topology.name()));
    peers.forEach(this::tell);
  }

  /** What a new peer starts with, which may be out of date. */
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
