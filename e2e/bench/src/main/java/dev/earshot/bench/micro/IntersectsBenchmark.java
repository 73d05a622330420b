package dev.earshot.bench.micro;

import dev.earshot.model.match.Filter;
import java.util.concurrent.TimeUnit;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;

/**
 * Times the test of a query's filter against an advertisement's. They overlap in every field, so
 * none ends the work early.
 */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.MICROSECONDS)
@Warmup(iterations = 2, time = 1)
@Measurement(iterations = 4, time = 1)
@Fork(1)
public class IntersectsBenchmark {
  @Param({"10", "30", "100"})
  public int attributes;

  private Filter advertisement = Filter.parse("");
  private Filter query = Filter.parse("");

  @Setup
  public void parse() {
    advertisement = all(i -> i % 2 == 0 ? "f%1$d >= 0 and f%1$d < 100" : "f%1$d prefix \"eu\"");
    query = all(i -> i % 2 == 0 ? "f%1$d > 50" : "f%1$d = \"eu-west\"");
    if (!intersects()) {
      throw new IllegalStateException("the filters were meant to intersect");
    }
  }

  @Benchmark
  public boolean intersects() {
    return advertisement.intersects(query);
  }

  private Filter all(IntFunction<String> constraint) {
    return Filter.parse(
        IntStream.range(0, attributes)
            .mapToObj(i -> constraint.apply(i).formatted(i))
            .collect(Collectors.joining(" and ")));
  }
}
