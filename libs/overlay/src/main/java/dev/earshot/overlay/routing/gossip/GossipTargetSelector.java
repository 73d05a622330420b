package dev.earshot.overlay.routing.gossip;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.random.RandomGenerator;

/**
 * Picks the peers to which a member gossips a new message, in its own group and in the group above.
 * This is figure 7 of the paper.
 *
 * @param size the number of members in the group, the paper's S
 */
record GossipTargetSelector(GossipParameters parameters, int size) {
  /**
   * How many members keep links to the group above, for each one that a message elects to use them.
   */
  private static final int CANDIDATES_PER_ELECTED = 4;

  int viewSize() {
    return Math.min(size - 1, (int) Math.ceil((parameters.b() + 1) * Math.log(size)));
  }

  int fanout() {
    return (int) Math.max(1, Math.round(Math.log(size) + parameters.c()));
  }

  double electionChance() {
    return Math.min(1, parameters.g() / size);
  }

  /**
   * Whether a member with this ticket, which is uniform in [0, 1), can be elected to send upward.
   * Only such candidates link to the group above, which may be far too small to accept a link from
   * every member.
   */
  boolean isCandidate(double ticket) {
    return ticket < candidateChance();
  }

  /** The targets in the member's own group: a random sample of its view. */
  <T> List<T> within(List<T> view, RandomGenerator random) {
    List<T> drawn = new ArrayList<>(view);
    int count = Math.min(fanout(), drawn.size());
    for (int i = 0; i < count; i++) {
      Collections.swap(drawn, i, random.nextInt(i, drawn.size()));
    }
    return drawn.subList(0, count);
  }

  /**
   * The targets in the group above. Averaged over tickets, a member is elected with chance g / S.
   */
  <T> List<T> upward(double ticket, List<T> supertopicTable, RandomGenerator random) {
    List<T> chosen = new ArrayList<>();
    if (isCandidate(ticket) && random.nextDouble() < electionChance() / candidateChance()) {
      for (T entry : supertopicTable) {
        if (random.nextDouble() < parameters.a() / parameters.z()) {
          chosen.add(entry);
        }
      }
    }
    return chosen;
  }

  private double candidateChance() {
    return Math.min(1, CANDIDATES_PER_ELECTED * electionChance());
  }
}
