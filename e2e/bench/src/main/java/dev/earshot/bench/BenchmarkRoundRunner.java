package dev.earshot.bench;

import dev.earshot.bench.harness.LoadGenerator;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.ToDoubleFunction;

/** Runs the warm-up and the measured rounds, in which the systems take turns. */
record BenchmarkRoundRunner(Duration warmUp, int rounds, Duration round) {
  static final BenchmarkRoundRunner QUICK =
      new BenchmarkRoundRunner(Duration.ofSeconds(6), 5, Duration.ofSeconds(2));
  static final BenchmarkRoundRunner FULL =
      new BenchmarkRoundRunner(Duration.ofSeconds(20), 9, Duration.ofSeconds(5));

  private static final int JIT_WARM_UP_RATE = 4_000;

  /** Each contender's result in every round. */
  record Results<R>(Map<String, List<R>> byName) {
    Map<String, PerRoundMeasurements> of(ToDoubleFunction<R> figure) {
      Map<String, PerRoundMeasurements> samples = new LinkedHashMap<>();
      byName.forEach(
          (name, all) ->
              samples.put(
                  name,
                  new PerRoundMeasurements(all.stream().map(figure::applyAsDouble).toList())));
      return samples;
    }
  }

  /** A different contender begins each round, so that a drifting machine favours none. */
  <C, R> Results<R> alternate(Map<String, C> contenders, BiFunction<C, Duration, R> measure) {
    Map<String, List<R>> results = new LinkedHashMap<>();
    List<Runnable> turns = new ArrayList<>();
    contenders.forEach(
        (name, contender) -> {
          var unused = measure.apply(contender, warmUp);
          List<R> own = new ArrayList<>();
          results.put(name, own);
          turns.add(() -> own.add(measure.apply(contender, round)));
        });
    for (int i = 0; i < rounds; i++) {
      turns.forEach(Runnable::run);
      Collections.rotate(turns, 1);
    }
    return new Results<>(results);
  }

  /**
   * Lets the JIT compile new JVMs. Under full load, batches are so large that per-batch code runs
   * too seldom for that, so single messages come first.
   */
  void warmUpJit(LoadGenerator generator) {
    generator.latencies(CompetitorComparison.SMALL, JIT_WARM_UP_RATE, warmUp);
    generator.deliveriesPerSecond(CompetitorComparison.SMALL, warmUp.multipliedBy(2));
  }

  /** A shorter warm-up, for processes that have been under load before. */
  BenchmarkRoundRunner whenWarm() {
    return new BenchmarkRoundRunner(warmUp.dividedBy(4), rounds, round);
  }

  /** Fewer rounds, for figures that have no target. */
  BenchmarkRoundRunner briefly() {
    return new BenchmarkRoundRunner(warmUp, rounds / 2 + 1, round);
  }
}
