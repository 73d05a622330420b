package dev.earshot.sim.scenario;

import dev.earshot.files.ChurnTrace;
import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.overlay.routing.TopologySpec;
import dev.earshot.sim.check.BestEffortTopics;
import dev.earshot.sim.cluster.MessageTemplate;
import dev.earshot.sim.cluster.PublishCall;
import dev.earshot.sim.cluster.SimCluster;
import dev.earshot.sim.cluster.SimPeer;
import dev.earshot.sim.cluster.SubscriptionTemplate;
import dev.earshot.sim.history.VirtualTime;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;

/**
 * The default scenario: one subscriber on each peer, and traffic before, during and after an
 * optional mass crash, churn trace or change of topology.
 */
public final class CrashAndChurnScenario {
  /**
   * What to simulate.
   *
   * @param members the attributes of the steady peers' members, or empty to generate members
   * @param audiences each is published once; empty for a seeded mix
   * @param crash the share of the steady peers that crash at one instant
   */
  public record Plan(
      TopologySpec topology,
      int peers,
      long seed,
      List<List<String>> members,
      List<String> audiences,
      ChurnTrace churn,
      double crash) {
    public static Plan of(String topology, int peers, long seed) {
      return of(TopologySpec.of(topology), peers, seed);
    }

    public static Plan of(TopologySpec topology, int peers, long seed) {
      return new Plan(topology, peers, seed, List.of(), List.of(), ChurnTrace.NONE, 0);
    }

    public Plan withCrash(double share) {
      return new Plan(topology, peers, seed, members, audiences, churn, share);
    }

    public Plan withChurn(ChurnTrace trace) {
      return new Plan(topology, peers, seed, members, audiences, trace, crash);
    }
  }

  private static final int MESSAGES_PER_PHASE = 20;
  private static final int MOST_MESSAGES_DURING_CHURN = 400;
  private static final long MESSAGE_SPACING = VirtualTime.millis(10);
  private static final long LONGEST_PAUSE_MILLIS = 200;
  private static final long SWITCH_SPACING = VirtualTime.seconds(2);
  private static final long MID_SWITCH = VirtualTime.millis(150);
  private static final int PROBES_PER_ROUND = 3;
  private static final long PROBE_SPACING = VirtualTime.millis(100);

  private final Plan plan;
  private final List<TopologySpec> successors;
  private final SimCluster cluster;
  private final ScenarioRunner runner;
  private final RandomChoices choices;
  private final WorkloadGenerator workload;
  private final List<String> attributePool = new ArrayList<>();
  private final Map<String, SimPeer> tracePeers = new HashMap<>();
  private List<SimPeer> steady = List.of();
  private int subscribers;

  private CrashAndChurnScenario(Plan plan, List<TopologySpec> successors) {
    this.successors = successors;
    this.plan = plan;
    this.cluster = new SimCluster(plan.topology(), NodeSettings.DEFAULTS, plan.seed());
    this.runner = new ScenarioRunner(cluster);
    this.choices = new RandomChoices(cluster.newRandom());
    this.workload = new WorkloadGenerator(choices);
  }

  public static ScenarioResult run(Plan plan) {
    return run(plan, List.of());
  }

  /** The space switches to each of these topologies in turn, from just before the faults. */
  public static ScenarioResult run(Plan plan, List<TopologySpec> successors) {
    CrashAndChurnScenario simulation = new CrashAndChurnScenario(plan, successors);
    return simulation.runner.reportWithRepair(simulation::script);
  }

  private OptionalLong script() {
    steady = runner.grow(plan.peers());
    steady.forEach(this::addMember);
    runner.settle();
    List<List<MessageTemplate>> phases = phases();
    publishOver(phases.get(0), phases.get(0).size() * MESSAGE_SPACING);
    cluster.pass(phases.get(0).size() * MESSAGE_SPACING);

    List<Long> pauses = pauses(plan.churn());
    long churning = pauses.stream().mapToLong(Long::longValue).sum();
    long switching = successors.size() * SWITCH_SPACING;
    long during = Math.max(Math.max(churning, switching), phases.get(1).size() * MESSAGE_SPACING);
    long end = cluster.now() + during;
    publishOver(phases.get(1), during);
    switchOver(during);
    OptionalLong repairTime = plan.crash() > 0 ? crashAndTimeRepair() : OptionalLong.empty();
    for (int i = 0; i < pauses.size(); i++) {
      cluster.pass(pauses.get(i));
      replay(plan.churn().steps().get(i));
    }
    cluster.pass(Math.max(0, end - cluster.now()));
    runner.settle();

    publishOver(phases.get(2), phases.get(2).size() * MESSAGE_SPACING);
    cluster.pass(phases.get(2).size() * MESSAGE_SPACING);
    runner.settle();
    runner.surveyWhole(choices.oneOf(steady));
    return repairTime;
  }

  private void addMember(SimPeer peer) {
    SubscriptionTemplate subscription = workload.subscription();
    if (!plan.members().isEmpty()) {
      subscription =
          SubscriptionTemplate.everything()
              .attributes(plan.members().get(subscribers % plan.members().size()));
    } else if (!plan.audiences().isEmpty()) {
      subscription = SubscriptionTemplate.everything().attributes(workload.attributes());
    }
    attributePool.addAll(subscription.request().getAttributesList());
    cluster.newSubscriber("s" + subscribers++, subscription).connect(peer);
  }

  /** The messages for before, during and after the faults. */
  private List<List<MessageTemplate>> phases() {
    List<MessageTemplate> messages = new ArrayList<>();
    plan.audiences().forEach(it -> messages.add(MessageTemplate.live().audience(it).withReceipt()));
    int edge = messages.size() / 3;
    if (messages.isEmpty()) {
      edge = MESSAGES_PER_PHASE;
      int extra = Math.min(plan.churn().steps().size(), MOST_MESSAGES_DURING_CHURN);
      while (messages.size() < (3 + successors.size()) * MESSAGES_PER_PHASE + extra) {
        messages.add(workload.message(attributePool));
      }
    }
    return List.of(
        messages.subList(0, edge),
        messages.subList(edge, messages.size() - edge),
        messages.subList(messages.size() - edge, messages.size()));
  }

  private void publishOver(List<MessageTemplate> messages, long length) {
    for (int i = 0; i < messages.size(); i++) {
      MessageTemplate message = messages.get(i);
      cluster.after(length / messages.size() * i, () -> choices.oneOf(steady).publish(message));
    }
  }

  /** Returns in the middle of the first switch. */
  private void switchOver(long length) {
    for (int i = 0; i < successors.size(); i++) {
      TopologySpec next = successors.get(i);
      cluster.after(length / successors.size() * i, () -> cluster.switchTo(next));
    }
    if (!successors.isEmpty()) {
      cluster.pass(MID_SWITCH);
    }
  }

  /** The overlay is whole once several survivors each get a complete receipt from all of them. */
  private OptionalLong crashAndTimeRepair() {
    int victims = (int) Math.min(Math.round(plan.crash() * steady.size()), steady.size() - 1L);
    choices.someOf(steady, victims).forEach(SimPeer::crash);
    steady = steady.stream().filter(SimPeer::isUp).toList();
    long crashedAt = cluster.now();
    while (cluster.now() < crashedAt + ScenarioRunner.REPAIR_LIMIT) {
      List<PublishCall> probes =
          choices.someOf(steady, PROBES_PER_ROUND).stream()
              .map(peer -> peer.publish(probe()))
              .toList();
      cluster.passUntil(
          ScenarioRunner.REPAIR_LIMIT, () -> probes.stream().allMatch(PublishCall::isOver));
      if (probes.stream().allMatch(this::reachedAll)) {
        return OptionalLong.of(cluster.now() - crashedAt);
      }
      cluster.pass(PROBE_SPACING);
    }
    throw new ScenarioRunner.OverlayFailure(
        "the overlay is not whole "
            + VirtualTime.format(ScenarioRunner.REPAIR_LIMIT)
            + " after a crash");
  }

  /** A best-effort message may never get a complete receipt, but a retained one does. */
  private MessageTemplate probe() {
    MessageTemplate live = WorkloadGenerator.PROBE;
    TopologySpec topology = plan.topology();
    String topic = live.request().getMessage().getTopic();
    return BestEffortTopics.includes(topology.name(), topology.settings(), topic)
        ? live.retainFor(ScenarioRunner.REPAIR_LIMIT)
        : live;
  }

  private boolean reachedAll(PublishCall probe) {
    return probe.isAcknowledged()
        && probe.response().getComplete()
        && probe.response().getDelivered() == steady.size();
  }

  /** A step that changes nothing, such as the crash of a peer that is down, is passed over. */
  private void replay(ChurnTrace.Step step) {
    SimPeer last = tracePeers.get(step.peer());
    boolean isUp = last != null && last.isUp();
    if (step.event() == ChurnTrace.Event.JOIN && !isUp) {
      SimPeer peer =
          last != null && last.isDead() ? cluster.startPeerAtAddressOf(last) : cluster.startPeer();
      tracePeers.put(step.peer(), peer);
      peer.onJoin(() -> addMember(peer));
    } else if (step.event() == ChurnTrace.Event.LEAVE && last != null) {
      last.leave();
    } else if (step.event() == ChurnTrace.Event.CRASH && last != null) {
      last.crash();
    }
  }

  /** The virtual time to pass before each step, with idle stretches shortened. */
  static List<Long> pauses(ChurnTrace trace) {
    List<ChurnTrace.Step> steps = trace.steps();
    List<Long> pauses = new ArrayList<>();
    for (int i = 0; i < steps.size(); i++) {
      long idle = i == 0 ? 0 : steps.get(i).millis() - steps.get(i - 1).millis();
      pauses.add(VirtualTime.millis(Math.min(idle, LONGEST_PAUSE_MILLIS)));
    }
    return pauses;
  }
}
