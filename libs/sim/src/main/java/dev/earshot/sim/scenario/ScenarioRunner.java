package dev.earshot.sim.scenario;

import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.sim.check.CheckResult;
import dev.earshot.sim.check.HistoryChecker;
import dev.earshot.sim.check.Violation;
import dev.earshot.sim.cluster.SimCluster;
import dev.earshot.sim.cluster.SimPeer;
import dev.earshot.sim.history.VirtualTime;
import dev.earshot.v1.GetOverlayResponse;
import dev.earshot.v1.OverlayPeer;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.OptionalLong;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;

/**
 * The steps that all scenarios share: growing the cluster, letting it settle, and checking the run.
 */
public final class ScenarioRunner {
  static final long REPAIR_LIMIT = VirtualTime.seconds(120);

  private static final long JOIN_LIMIT = VirtualTime.seconds(120);
  private static final long SURVEY_LIMIT = VirtualTime.seconds(15);
  private static final long SWITCH_LIMIT = VirtualTime.seconds(20);
  private static final long POLL_PERIOD = VirtualTime.millis(20);

  /** A round of joins is spread over this time. The next starts without waiting for it to end. */
  private static final long JOIN_ROUND = VirtualTime.millis(100);

  private final SimCluster cluster;
  private final RandomGenerator random;
  private final List<Violation> failures = new ArrayList<>();

  public ScenarioRunner(SimCluster cluster) {
    this.cluster = cluster;
    this.random = cluster.newRandom();
  }

  /** Starts peers in overlapping rounds that grow with the overlay, and waits for them to join. */
  public List<SimPeer> grow(int count) {
    List<SimPeer> started = new ArrayList<>();
    long limit = cluster.now() + JOIN_LIMIT;
    while (started.size() < count && cluster.now() < limit) {
      long serving = cluster.peers().stream().filter(SimPeer::isServing).count();
      long room = Math.max(1, serving / 2) - (cluster.peers().size() - serving);
      for (long i = Math.min(room, count - started.size()); i > 0; i--) {
        cluster.after(random.nextLong(JOIN_ROUND), () -> started.add(cluster.startPeer()));
      }
      cluster.pass(JOIN_ROUND);
    }
    awaitJoins();
    return started;
  }

  /** Passes time until every peer that is up has joined. None may be frozen. */
  public void awaitJoins() {
    await(() -> joining().isEmpty(), POLL_PERIOD, JOIN_LIMIT, () -> joining() + " did not join");
  }

  /**
   * Heals every fault, and passes time until the overlay must be stable and every message is due.
   */
  public void settle() {
    cluster.healAll();
    awaitJoins();
    long due = HistoryChecker.dueBy(cluster.history().entries(), cluster.settings(), cluster.now());
    cluster.pass(due - cluster.now());
    awaitSwitch();
  }

  /** Passes time until the space's latest topology carries every peer's traffic. */
  public void awaitSwitch() {
    await(
        () -> !cluster.isSwitching(),
        POLL_PERIOD,
        SWITCH_LIMIT,
        () -> "the switch to " + cluster.topology().name() + " did not end");
  }

  /** Tests the condition once in each period, and fails the run if the limit passes first. */
  void await(BooleanSupplier condition, long period, long limit, Supplier<String> failure) {
    long deadline = cluster.now() + limit;
    while (!condition.getAsBoolean()) {
      if (cluster.now() > deadline) {
        throw new OverlayFailure(failure.get() + " within " + VirtualTime.format(limit));
      }
      cluster.pass(period);
    }
  }

  GetOverlayResponse survey(SimPeer from) {
    List<GetOverlayResponse> replies = new ArrayList<>();
    from.survey(
        ReplyCallback.of(
            replies::add,
            refusal -> {
              throw new OverlayFailure(from + " refused a survey: " + refusal.reason());
            }));
    if (!cluster.passUntil(SURVEY_LIMIT, () -> !replies.isEmpty())) {
      throw new OverlayFailure(from + " never finished a survey");
    }
    return replies.get(0);
  }

  /** Demands that this peer's survey finds every peer that is up and no other, all repaired. */
  public GetOverlayResponse surveyWhole(SimPeer from) {
    GetOverlayResponse survey = survey(from);
    List<String> seen = survey.getPeersList().stream().map(OverlayPeer::getName).sorted().toList();
    List<String> up = cluster.peers().stream().map(SimPeer::name).sorted().toList();
    if (!survey.getComplete() || !seen.equals(up)) {
      throw new OverlayFailure(
          "the overlay is not whole: %s sees %d of %d peers, and complete is %s"
              .formatted(from, seen.size(), up.size(), survey.getComplete()));
    }
    if (!survey.getTopology().equals(cluster.topology().name())) {
      throw new OverlayFailure(from + " takes the topology for " + survey.getTopology());
    }
    List<SimPeer> repairing = cluster.peers().stream().filter(SimPeer::isRepairing).toList();
    if (!repairing.isEmpty()) {
      throw new OverlayFailure(
          "%d peers, such as %s, still flood their waves"
              .formatted(repairing.size(), repairing.get(0)));
    }
    return survey;
  }

  /** Plays a script to its end, or to the first exception, which counts as a violation. */
  public <T> T play(Supplier<T> script, T otherwise) {
    try {
      return script.get();
    } catch (OverlayFailure failure) {
      fail(String.valueOf(failure.getMessage()));
    } catch (RuntimeException thrown) {
      StringWriter trace = new StringWriter();
      thrown.printStackTrace(new PrintWriter(trace));
      fail(trace.toString());
    }
    return otherwise;
  }

  /** Plays a script, and checks the run. */
  ScenarioResult report(Runnable script) {
    return reportWithRepair(
        () -> {
          script.run();
          return OptionalLong.empty();
        });
  }

  /** The same for a script that may return how long a repair took. */
  ScenarioResult reportWithRepair(Supplier<OptionalLong> script) {
    OptionalLong repairTime = play(script, OptionalLong.empty());
    return ScenarioResult.of(cluster, checkResult(), repairTime);
  }

  public CheckResult checkResult() {
    CheckResult checked =
        HistoryChecker.check(cluster.history().entries(), cluster.settings(), cluster.now());
    List<Violation> all =
        Stream.concat(checked.violations().stream(), failures.stream())
            .sorted(Comparator.comparingLong(Violation::at))
            .toList();
    return new CheckResult(checked.messages(), checked.expected(), checked.expectedAnswers(), all);
  }

  private void fail(String description) {
    failures.add(new Violation(cluster.now(), Violation.Kind.BROKEN, description));
  }

  private List<SimPeer> joining() {
    return cluster.peers().stream().filter(peer -> !peer.isServing()).toList();
  }

  /** The overlay is in a state from which the script cannot go on. */
  static final class OverlayFailure extends RuntimeException {
    private static final long serialVersionUID = 1;

    OverlayFailure(String message) {
      super(message);
    }
  }
}
