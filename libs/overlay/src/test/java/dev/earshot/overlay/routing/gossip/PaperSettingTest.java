package dev.earshot.overlay.routing.gossip;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Section VII of the paper: groups of 1,000, 100 and 10 with fixed tables, members that are dead
 * from the start, 15% of frames lost, and no repair. The expected figures are the means of 400 runs
 * of an independent simulation.
 */
class PaperSettingTest {
  private static final GossipParameters PAPER = new GossipParameters(3, 5, 5, 1, 3, 1, false);
  private static final int[] SIZES = {1_000, 100, 10};
  private static final double ARRIVING = 0.85;
  private static final int RUNS = 1_000;

  private final RandomGenerator random = new SplittableRandom(Long.getLong("earshot.seed", 1));

  private static final class Member {
    final int level;
    final List<Member> view = new ArrayList<>();
    List<Member> supertopicTable = List.of();
    double ticket;
    boolean alive;
    boolean reached;

    Member(int level) {
      this.level = level;
    }
  }

  /** One group, and its means over the runs. */
  private static final class Level {
    final List<Member> members;
    final GossipTargetSelector selector;
    double share;
    double sentWithin;
    double sentUp;

    Level(int level) {
      this.members = Stream.generate(() -> new Member(level)).limit(SIZES[level]).toList();
      this.selector = new GossipTargetSelector(PAPER, SIZES[level]);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "1.0, 1.00, 0.96, 0.91, 12000, 955, 64, 4.9",
    "0.7, 1.00, 0.83, 0.66, 8400, 579, 33, 3.6",
    "0.5, 0.99, 0.60, 0.30, 5980, 297, 11, 2.5"
  })
  @Tag("slow")
  void gossipAloneReachesWhatThePaperSays(
      double alive,
      double share2,
      double share1,
      double share0,
      double within2,
      double within1,
      double within0,
      double up) {
    List<Level> levels = IntStream.range(0, SIZES.length).mapToObj(Level::new).toList();
    levels.forEach(this::drawViews);
    for (int run = 0; run < RUNS; run++) {
      reset(levels, alive);
      publish(levels);
    }
    System.out.printf("%.0f%% alive:", 100 * alive);
    levels.forEach(it -> System.out.printf(" %.2f by %.1f,", it.share, it.sentWithin));
    System.out.printf(" %.2f upward%n", levels.get(0).sentUp);

    double[] shares = {share2, share1, share0};
    double[] messages = {within2, within1, within0};
    for (int i = 0; i < SIZES.length; i++) {
      assertThat(levels.get(i).share).isCloseTo(shares[i], within(0.06));
      assertThat(levels.get(i).sentWithin).isCloseTo(messages[i], withinPercentage(10));
    }
    assertThat(levels.get(0).sentUp).isCloseTo(up, withinPercentage(10));
  }

  private void drawViews(Level level) {
    for (Member member : level.members) {
      List<Member> others = new ArrayList<>(level.members);
      others.remove(member);
      member.view.addAll(draw(others, level.selector.viewSize()));
    }
  }

  private void reset(List<Level> levels, double alive) {
    for (int i = 0; i < levels.size(); i++) {
      List<Member> members = levels.get(i).members;
      for (Member member : members) {
        member.alive = false;
        member.reached = false;
        member.ticket = random.nextDouble();
        if (i + 1 < levels.size()) {
          member.supertopicTable = draw(levels.get(i + 1).members, PAPER.z());
        }
      }
      draw(members, (int) Math.round(alive * members.size())).forEach(it -> it.alive = true);
    }
  }

  private void publish(List<Level> levels) {
    Member origin = levels.get(0).members.stream().filter(it -> it.alive).findFirst().orElseThrow();
    origin.reached = true;
    Deque<Member> informed = new ArrayDeque<>(List.of(origin));
    while (!informed.isEmpty()) {
      Member member = informed.remove();
      Level level = levels.get(member.level);
      List<Member> inGroup = level.selector.within(member.view, random);
      List<Member> above = level.selector.upward(member.ticket, member.supertopicTable, random);
      level.sentWithin += (double) inGroup.size() / RUNS;
      level.sentUp += (double) above.size() / RUNS;
      inGroup.forEach(target -> send(target, informed));
      above.forEach(target -> send(target, informed));
    }
    for (Level level : levels) {
      double reached = level.members.stream().filter(it -> it.reached).count();
      level.share += reached / level.members.stream().filter(it -> it.alive).count() / RUNS;
    }
  }

  private void send(Member target, Deque<Member> informed) {
    if (target.alive && !target.reached && random.nextDouble() < ARRIVING) {
      target.reached = true;
      informed.add(target);
    }
  }

  private List<Member> draw(List<Member> members, int count) {
    Set<Member> drawn = new LinkedHashSet<>();
    while (drawn.size() < count) {
      drawn.add(members.get(random.nextInt(members.size())));
    }
    return List.copyOf(drawn);
  }
}
