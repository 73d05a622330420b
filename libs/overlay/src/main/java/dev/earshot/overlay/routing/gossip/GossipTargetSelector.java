package dev.earshot.overlay.routing.gossip;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.random.RandomGenerator;

/** Whom a member of a group of this size passes a new message to: the paper's figure 7. */
record GossipTargetSelector(GossipParameters tuning, int size) {
  /** How many members stand by for each one that a message elects. */
  private static final int ENVOYS_PER_ELECTED = 4;

  int viewSize() {
    return Math.min(size - 1, (int) Math.ceil((tuning.b() + 1) * Math.log(size)));
  }

  int fanout() {
    return (int) Math.max(1, Math.round(Math.log(size) + tuning.c()));
  }

  double electionChance() {
    return Math.min(1, tuning.g() / size);
  }

  /**
   * Whether the holder of a ticket, drawn evenly from [0, 1), can be elected. Only such envoys link
   * to the group above, which may be far too small to take a link from every member.
   */
  boolean isEnvoy(double ticket) {
    return ticket < envoyChance();
  }

  <T> List<T> within(List<T> view, RandomGenerator random) {
    List<T> drawn = new ArrayList<>(view);
    int count = Math.min(fanout(), drawn.size());
    for (int i = 0; i < count; i++) {
      Collections.swap(drawn, i, random.nextInt(i, drawn.size()));
    }
    return drawn.subList(0, count);
  }

  /** Over all tickets, a member is elected with a chance of g / S. */
  <T> List<T> upward(double ticket, List<T> supertopicTable, RandomGenerator random) {
    List<T> chosen = new ArrayList<>();
    if (isEnvoy(ticket) && random.nextDouble() < electionChance() / envoyChance()) {
      for (T entry : supertopicTable) {
        if (random.nextDouble() < tuning.a() / tuning.z()) {
          chosen.add(entry);
        }
      }
    }
    return chosen;
  }

  private double envoyChance() {
    return Math.min(1, ENVOYS_PER_ELECTED * electionChance());
  }
}
