package dev.earshot.sim.world;

import dev.earshot.overlay.Topologies;
import dev.earshot.overlay.routing.TopologySpec;
import dev.earshot.sim.history.Fact;
import dev.earshot.sim.history.Time;
import java.util.List;
import java.util.random.RandomGenerator;

/** What peers hear from the space directory: the topology, and each of them in its own time. */
final class SimDirectory {
  private static final long PROMPT = Time.millis(50);
  private static final long LATE = Time.seconds(5);

  private final Stage stage;
  private final RandomGenerator random;
  private TopologySpec earlier;
  private TopologySpec latest;

  SimDirectory(Stage stage, RandomGenerator random, TopologySpec first) {
    Topologies.check(first);
    this.stage = stage;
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
    stage.record(new Fact.Switched(topology.name()));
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
    stage.timeline.after(
        random.nextLong(random.nextInt(4) == 0 ? LATE : PROMPT),
        () -> peer.run(node -> node.switchTo(news, () -> {})));
  }
}
