package dev.earshot.sim.cluster;

import static dev.earshot.sim.history.VirtualTime.millis;
import static dev.earshot.sim.history.VirtualTime.seconds;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class SimEventLoopTest {
  private final VirtualTimeScheduler scheduler = new VirtualTimeScheduler();
  private final SplittableRandom random = new SplittableRandom(1);

  private void pass(long length) {
    scheduler.run(scheduler.now() + length, () -> false);
  }

  @Test
  void tasksRunByTimeAndThenInTheOrderOfScheduling() {
    record Ran(long at, int order) {}
    List<Ran> ran = new ArrayList<>();
    IntStream.range(0, 5_000)
        .forEach(
            i -> scheduler.at(random.nextInt(200), () -> ran.add(new Ran(scheduler.now(), i))));

    pass(200);

    assertThat(ran)
        .hasSize(5_000)
        .isSortedAccordingTo(Comparator.comparingLong(Ran::at).thenComparingInt(Ran::order));
  }

  @Test
  void timersFireOnTimeByTheirOwnDriftingClock() {
    List<Long> waits = new ArrayList<>();
    for (int i = 0; i < 200; i++) {
      pass(random.nextLong(millis(3)));
      SimEventLoop loop = new SimEventLoop(scheduler, random);
      long start = loop.now();
      loop.schedule(600_000, () -> waits.add(loop.now() - start));
    }

    pass(seconds(601));

    assertThat(waits).hasSize(200).containsOnly(600_000L);
  }

  @Test
  void aFrozenLoopRunsNothingWhileItsClockGoesOn() {
    SimEventLoop loop = new SimEventLoop(scheduler, random);
    List<String> ran = new ArrayList<>();
    long start = loop.now();
    loop.schedule(10, () -> ran.add("timer"));
    var unwanted = loop.schedule(10, () -> ran.add("cancelled"));

    loop.freeze();
    loop.run(() -> ran.add("first"));
    pass(seconds(5));
    loop.run(() -> ran.add("second"));
    unwanted.cancel();
    assertThat(ran).isEmpty();
    assertThat(loop.now() - start).isBetween(4_998L, 5_002L);

    loop.thaw();
    assertThat(ran).hasSize(3).contains("timer").containsSubsequence("first", "second");
  }
}
