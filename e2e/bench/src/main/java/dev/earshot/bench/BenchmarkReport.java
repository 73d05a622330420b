package dev.earshot.bench;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.PrintStream;
import java.util.Locale;
import java.util.Map;

/** Prints figures as they come, and gathers them for one line of JSON. */
final class BenchmarkReport {
  /** The figures that have a target. All but the memory are Earshot's result divided by NATS's. */
  enum Target {
    LIVE_128(1.5, Double.POSITIVE_INFINITY),
    LIVE_16K(1.0, Double.POSITIVE_INFINITY),
    RETAINED_128(2.0, Double.POSITIVE_INFINITY),
    LATENCY_P50(0, 1.25),
    LATENCY_P99(0, 1.5),
    PEER_RSS_MIB(0, 350);

    private final double least;
    private final double most;

    Target(double least, double most) {
      this.least = least;
      this.most = most;
    }
  }

  private final PrintStream out;
  private final ObjectNode targets = JsonNodeFactory.instance.objectNode();
  private final ObjectNode tables = JsonNodeFactory.instance.objectNode();

  BenchmarkReport(PrintStream out) {
    this.out = out;
  }

  void note(String text) {
    out.println(text);
  }

  void table(String title, Map<String, PerRoundMeasurements> rows) {
    out.printf("%n%s%n", title);
    ObjectNode table = tables.putObject(title);
    rows.forEach(
        (name, samples) -> {
          out.printf("  %-30s%s%n", name, samples);
          samples.values().stream().map(Math::round).forEach(table.putArray(name)::add);
        });
  }

  void result(Target target, double value) {
    String key = target.name().toLowerCase(Locale.ROOT);
    targets.put(key, Math.round(value * 1_000) / 1_000.0);
    out.printf(
        Locale.ROOT,
        "  %s = %.2f, which %s the target of %s%n",
        key,
        value,
        value >= target.least && value <= target.most ? "meets" : "MISSES",
        target.least > 0 ? "at least " + target.least : "at most " + target.most);
  }

  String json() {
    return targets.deepCopy().set("rounds", tables).toString();
  }
}
