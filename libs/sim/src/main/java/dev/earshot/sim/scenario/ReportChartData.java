package dev.earshot.sim.scenario;

import dev.earshot.sim.cluster.SimCluster;
import dev.earshot.sim.cluster.SimPeer;
import dev.earshot.sim.history.VirtualTime;
import dev.earshot.v1.GetOverlayResponse;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;

/**
 * The data for the charts of {@code earshot sim --report}.
 *
 * @param overlay as the run left it; empty if it could not be surveyed
 * @param arrivals how many payloads first came to a peer after 0, 1, 2 and more hops
 * @param loads the payloads that each peer sent for each message, the busiest first
 * @param repairs one for each of the {@link #CRASHES}, up to the first that was not repaired
 */
public record ReportChartData(
    GetOverlayResponse overlay, List<Long> arrivals, List<Double> loads, List<Repair> repairs) {
  /** The shares of the surviving peers that crash in turn. At least one peer does. */
  public static final List<Double> CRASHES = List.of(0.0, 0.1, 0.3);

  private static final long POLL_PERIOD = VirtualTime.millis(10);
  private static final long PAUSE = VirtualTime.seconds(3);

  /**
   * The times from a crash of so many peers.
   *
   * @param untilAllReached until a wave had reached every survivor
   * @param untilSteering until, as well, no peer was flooding what its topology would steer
   */
  public record Repair(int crashed, int peers, long untilAllReached, long untilSteering) {}

  /** Continues the run's cluster, after it has been checked, and crashes peers in it. */
  public static ReportChartData of(ScenarioResult report) {
    SimCluster cluster = report.cluster();
    List<Long> arrivals = cluster.traffic().arrivalsByHops();
    List<Double> loads = cluster.traffic().loads(cluster.peers());
    ScenarioRunner runner = new ScenarioRunner(cluster);
    cluster.healAll();
    GetOverlayResponse overlay =
        runner.play(
            () -> runner.survey(cluster.peers().get(0)), GetOverlayResponse.getDefaultInstance());
    List<Repair> repairs = new ArrayList<>();
    RandomChoices choices = new RandomChoices(cluster.newRandom());
    for (double share : CRASHES) {
      if (cluster.peers().size() < 2
          || !runner.play(() -> repairs.add(crash(cluster, runner, choices, share)), false)) {
        break;
      }
    }
    return new ReportChartData(overlay, arrivals, loads, repairs);
  }

  private static Repair crash(
      SimCluster cluster, ScenarioRunner runner, RandomChoices choices, double share) {
    cluster.pass(PAUSE);
    int peers = cluster.peers().size();
    int victims = (int) Math.max(1, Math.round(share * peers));
    choices.someOf(cluster.peers(), victims).forEach(SimPeer::crash);
    List<SimPeer> survivors = cluster.peers();
    long start = cluster.now();
    await(
        runner,
        () -> {
          GetOverlayResponse survey = runner.survey(choices.oneOf(survivors));
          return survey.getComplete() && survey.getPeersCount() == survivors.size();
        });
    long untilAllReached = cluster.now() - start;
    await(runner, () -> survivors.stream().noneMatch(SimPeer::isRepairing));
    return new Repair(victims, peers, untilAllReached, cluster.now() - start);
  }

  private static void await(ScenarioRunner runner, BooleanSupplier condition) {
    runner.await(condition, POLL_PERIOD, ScenarioRunner.REPAIR_LIMIT, () -> "not repaired");
  }
}
