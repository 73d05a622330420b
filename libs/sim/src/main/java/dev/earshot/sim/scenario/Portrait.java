package dev.earshot.sim.scenario;

import dev.earshot.sim.history.Time;
import dev.earshot.sim.world.SimPeer;
import dev.earshot.sim.world.World;
import dev.earshot.v1.GetOverlayResponse;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;

/**
 * What there is to draw of a run.
 *
 * @param overlay as the run left it; empty if it could not be surveyed
 * @param arrivals how many payloads first came to a peer after 0, 1, 2 and more hops
 * @param loads the payloads that each peer sent for each message, the busiest first
 * @param repairs one for each of the {@link #CRASHES}, up to the first that was not repaired
 */
public record Portrait(
    GetOverlayResponse overlay, List<Long> arrivals, List<Double> loads, List<Repair> repairs) {
  /** The shares of the surviving peers that crash in turn. At least one peer does. */
  public static final List<Double> CRASHES = List.of(0.0, 0.1, 0.3);

  private static final long GLANCE = Time.millis(10);
  private static final long PAUSE = Time.seconds(3);

  /**
   * The times from a crash of so many peers.
   *
   * @param whole until a wave had reached every survivor
   * @param mended until, as well, no peer was flooding what its topology would steer
   */
  public record Repair(int crashed, int peers, long whole, long mended) {}

  /** Goes on in the run's world, which has been judged, and crashes peers there. */
  public static Portrait of(Report report) {
    World world = report.world();
    List<Long> arrivals = world.wire().arrivalsByHops();
    List<Double> loads = world.wire().loads(world.peers());
    Run run = new Run(world);
    world.healAll();
    GetOverlayResponse overlay =
        run.play(() -> run.survey(world.peers().get(0)), GetOverlayResponse.getDefaultInstance());
    List<Repair> repairs = new ArrayList<>();
    Dice dice = new Dice(world.newRandom());
    for (double share : CRASHES) {
      if (world.peers().size() < 2
          || !run.play(() -> repairs.add(crash(world, run, dice, share)), false)) {
        break;
      }
    }
    return new Portrait(overlay, arrivals, loads, repairs);
  }

  private static Repair crash(World world, Run run, Dice dice, double share) {
    world.pass(PAUSE);
    int peers = world.peers().size();
    int victims = (int) Math.max(1, Math.round(share * peers));
    dice.someOf(world.peers(), victims).forEach(SimPeer::crash);
    List<SimPeer> survivors = world.peers();
    long start = world.now();
    await(
        run,
        () -> {
          GetOverlayResponse survey = run.survey(dice.oneOf(survivors));
          return survey.getComplete() && survey.getPeersCount() == survivors.size();
        });
    long whole = world.now() - start;
    await(run, () -> survivors.stream().noneMatch(SimPeer::isRepairing));
    return new Repair(victims, peers, whole, world.now() - start);
  }

  private static void await(Run run, BooleanSupplier condition) {
    run.await(condition, GLANCE, Run.REPAIR_LIMIT, () -> "not repaired");
  }
}
