package dev.earshot.bench;

import dev.earshot.bench.harness.DiscardingSpanCollector;
import dev.earshot.bench.harness.EarshotCluster;
import dev.earshot.bench.harness.LoadGenerator;
import dev.earshot.bench.harness.MessageVariety;
import dev.earshot.local.ClusterProcess;
import dev.earshot.local.LocalCluster;
import dev.earshot.overlay.Topologies;
import dev.earshot.pki.CertificateAndKey;
import dev.earshot.pki.CertificateAuthority;
import dev.earshot.pki.PemWriter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;

/**
 * Measures Earshot with one thing changed at a time: the messages, topology, TLS, tracing or number
 * of peers. It also times each process's start.
 */
record ConfigurationComparison(
    Supplier<LocalCluster.Builder> settings,
    BenchmarkRoundRunner schedule,
    BenchmarkReport report) {
  private static final List<Integer> SIZES = List.of(2, 4, 8);
  private static final double SAMPLED = 0.01;

  /** Measures each variety of message in turn, not in alternating rounds, as they share a space. */
  void shapes(EarshotCluster cluster) {
    Map<String, PerRoundMeasurements> rows = new LinkedHashMap<>();
    for (MessageVariety variety : List.of(MessageVariety.FIELD, MessageVariety.TOPIC)) {
      try (LoadGenerator generator = new LoadGenerator(cluster.clients(variety))) {
        rows.putAll(rates(Map.of(variety.toString(), generator), schedule));
      }
    }
    report.table("Deliveries a second, 128 B, of messages that differ", rows);
  }

  void topologies(EarshotCluster warm) {
    Map<String, LoadGenerator> all = new LinkedHashMap<>();
    try {
      Topologies.names().forEach(name -> all.put(name, new LoadGenerator(warm.clients(name))));
      report.table("Deliveries a second, 128 B, by topology", rates(all, schedule.whenWarm()));
    } finally {
      all.values().forEach(LoadGenerator::close);
    }
  }

  void tls(EarshotCluster plain, Path dir) throws IOException {
    compare(plain, "TLS on every connection", settings.get().tls(certify(dir)).build());
  }

  void tracing(EarshotCluster plain) throws IOException {
    try (DiscardingSpanCollector collector = new DiscardingSpanCollector()) {
      LocalCluster traced = settings.get().build();
      traced.peers().forEach(peer -> peer.jvmOptions(collector.peerOptions(SAMPLED)));
      compare(plain, "1% traced", traced);
    }
  }

  private void compare(EarshotCluster plain, String change, LocalCluster processes) {
    try (EarshotCluster changed = new EarshotCluster(processes);
        LoadGenerator without = new LoadGenerator(plain.clients());
        LoadGenerator with = new LoadGenerator(changed.clients())) {
      schedule.warmUpJit(with);
      Map<String, LoadGenerator> both = new LinkedHashMap<>();
      both.put("without", without);
      both.put("with", with);
      report.table("Deliveries a second, 128 B, " + change, rates(both, schedule.whenWarm()));
    }
  }

  void peers() {
    Map<String, PerRoundMeasurements> rows = new LinkedHashMap<>();
    for (int size : SIZES) {
      try (EarshotCluster cluster = new EarshotCluster(settings.get().peers(size).build());
          LoadGenerator generator = new LoadGenerator(cluster.clients())) {
        schedule.warmUpJit(generator);
        rows.putAll(rates(Map.of(size + " peers", generator), schedule.whenWarm()));
      }
    }
    report.table("Deliveries a second, 128 B, with a subscriber on all peers but one", rows);
  }

  /** From the start of a process until it is ready, which for a peer is when it has joined. */
  void start() {
    Map<String, PerRoundMeasurements> rows = new LinkedHashMap<>();
    try (LocalCluster cluster = settings.get().peers(1).build().start()) {
      for (ClusterProcess node : cluster.processes()) {
        List<Double> millis = new ArrayList<>();
        for (int i = 0; i < schedule.rounds(); i++) {
          node.stop();
          long began = System.nanoTime();
          node.start().awaitReady();
          millis.add((System.nanoTime() - began) / 1e6);
        }
        rows.put(node.name(), new PerRoundMeasurements(millis));
      }
    }
    report.table("Milliseconds until ready", rows);
  }

  private static Map<String, PerRoundMeasurements> rates(
      Map<String, LoadGenerator> all, BenchmarkRoundRunner turns) {
    return turns
        .alternate(
            all,
            (generator, time) -> generator.deliveriesPerSecond(CompetitorComparison.SMALL, time))
        .of(rate -> rate);
  }

  private static Path certify(Path dir) throws IOException {
    Duration lifetime = Duration.ofDays(1);
    CertificateAuthority authority = CertificateAuthority.create("bench", Instant.now(), lifetime);
    CertificateAndKey own =
        authority.issue(
            "cluster", List.of("earshot.earshot.internal", "127.0.0.1"), Instant.now(), lifetime);
    Files.writeString(dir.resolve("tls.crt"), own.certificatePem());
    Files.writeString(dir.resolve("tls.key"), own.keyPem());
    Files.writeString(dir.resolve("ca.crt"), PemWriter.of(List.of(authority.certificate())));
    return dir;
  }
}
