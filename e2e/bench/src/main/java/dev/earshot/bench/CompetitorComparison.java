package dev.earshot.bench;

import dev.earshot.bench.BenchmarkReport.Target;
import dev.earshot.bench.harness.EarshotCluster;
import dev.earshot.bench.harness.JGroupsCluster;
import dev.earshot.bench.harness.LoadGenerator;
import dev.earshot.bench.harness.NatsCluster;
import dev.earshot.bench.harness.NatsCluster.Sync;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.HdrHistogram.Histogram;

/**
 * Measures Earshot against NATS and JGroups. Each has three servers, with a publisher on one and a
 * subscriber on each other.
 */
record CompetitorComparison(
    EarshotCluster earshot,
    Path natsProgram,
    Path dir,
    BenchmarkRoundRunner schedule,
    BenchmarkReport report) {
  static final int SMALL = 128;

  private static final int LARGE = 16 << 10;
  private static final int LATENCY_RATE = 1_000;
  private static final String OURS = "Earshot";
  private static final String NATS = "NATS";
  private static final String ONE_COPY = "JetStream, syncing, 1 replica";
  private static final String THREE_COPIES = "JetStream, syncing, 3 replicas";

  void run(Set<BenchmarkSection> sections) throws Exception {
    try (NatsCluster nats = new NatsCluster(natsProgram, dir, Sync.DEFAULT);
        LoadGenerator ours = new LoadGenerator(earshot.clients())) {
      report.note("NATS " + nats.version());
      try (LoadGenerator core = new LoadGenerator(nats.clients());
          LoadGenerator jgroups = new LoadGenerator(new JGroupsCluster())) {
        Map<String, LoadGenerator> all = new LinkedHashMap<>();
        all.put(OURS, ours);
        all.put(NATS, core);
        all.put("JGroups", jgroups);
        // Earshot gets a second warm-up, as its four JVMs share the cores and compile slowest.
        schedule.warmUpJit(ours);
        all.values().forEach(schedule::warmUpJit);
        if (sections.contains(BenchmarkSection.LIVE_128)) {
          throughput(Target.LIVE_128, SMALL, all);
        }
        if (sections.contains(BenchmarkSection.LIVE_16K)) {
          throughput(Target.LIVE_16K, LARGE, all);
        }
        if (sections.contains(BenchmarkSection.LATENCY)) {
          latency(all);
        }
      }
      if (sections.contains(BenchmarkSection.RETAINED)) {
        retained(ours, nats);
      }
    }
    report.note("\nThe most that a peer had resident, in MiB");
    report.result(Target.PEER_RSS_MIB, earshot.peakResidentMib());
  }

  private void throughput(Target target, int size, Map<String, LoadGenerator> all) {
    Map<String, PerRoundMeasurements> rates =
        schedule
            .whenWarm()
            .alternate(all, (generator, time) -> generator.deliveriesPerSecond(size, time))
            .of(x -> x);
    report.table("Deliveries a second, " + size + " B", rates);
    report.result(target, ratio(rates, NATS));
  }

  private void latency(Map<String, LoadGenerator> all) {
    var rounds =
        schedule
            .whenWarm()
            .alternate(all, (generator, time) -> generator.latencies(SMALL, LATENCY_RATE, time));
    percentile(Target.LATENCY_P50, 50, rounds);
    percentile(Target.LATENCY_P99, 99, rounds);
  }

  private void percentile(
      Target target, int percentile, BenchmarkRoundRunner.Results<Histogram> rounds) {
    Map<String, PerRoundMeasurements> micros =
        rounds.of(round -> round.getValueAtPercentile(percentile) / 1e3);
    report.table("Microseconds one way at 1,000 messages a second, p" + percentile, micros);
    report.result(target, ratio(micros, NATS));
  }

  /**
   * Compares with JetStream at one and at three replicas, and reports the ratio that is worse for
   * Earshot.
   */
  private void retained(LoadGenerator ours, NatsCluster unsynced) throws Exception {
    try (NatsCluster synced = new NatsCluster(natsProgram, dir, Sync.ALWAYS);
        LoadGenerator one = new LoadGenerator(synced.jetStreamClients(1));
        LoadGenerator three = new LoadGenerator(synced.jetStreamClients(3));
        LoadGenerator byDefault = new LoadGenerator(unsynced.jetStreamClients(1))) {
      Map<String, LoadGenerator> all = new LinkedHashMap<>();
      all.put(OURS, ours);
      all.put(ONE_COPY, one);
      all.put(THREE_COPIES, three);
      all.put("JetStream, not syncing", byDefault);
      // The cache has had no load yet, and is the only JVM that is still cold.
      var unused = ours.storesPerSecond(SMALL, schedule.warmUp().multipliedBy(3));
      Map<String, PerRoundMeasurements> rates =
          schedule
              .whenWarm()
              .alternate(all, (generator, time) -> generator.storesPerSecond(SMALL, time))
              .of(x -> x);
      report.table(
          "Acknowledged publishes a second, 128 B, "
              + LoadGenerator.STORES_IN_FLIGHT
              + " in flight",
          rates);
      report.result(
          Target.RETAINED_128, Math.min(ratio(rates, ONE_COPY), ratio(rates, THREE_COPIES)));
    }
  }

  private static double ratio(Map<String, PerRoundMeasurements> rows, String competitor) {
    return Objects.requireNonNull(rows.get(OURS)).median()
        / Objects.requireNonNull(rows.get(competitor)).median();
  }
}
