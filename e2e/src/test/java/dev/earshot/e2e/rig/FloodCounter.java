package dev.earshot.e2e.rig;

import dev.earshot.local.ClusterProcess;
import java.util.List;

/** Tells traffic that a topology has steered from traffic that went over the backbone. */
public final class FloodCounter {
  private FloodCounter() {}

  /** How many messages and queries the peers have flooded so far. */
  public static long floods(List<ClusterProcess> peers) {
    return Http.metric(peers, "earshot_flooded_total");
  }

  /** Repeats the round until nothing in it is flooded. */
  public static void awaitRoundWithoutFloods(List<ClusterProcess> peers, Runnable round) {
    Waiting.await("a round without floods")
        .until(
            () -> {
              long before = floods(peers);
              round.run();
              return floods(peers) == before;
            });
  }
}
