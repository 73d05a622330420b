package dev.earshot.bench;

import dev.earshot.bench.rig.Driver;
import dev.earshot.bench.rig.EarshotCluster;
import dev.earshot.bench.rig.Shape;
import dev.earshot.bench.rig.SpanSink;
import dev.earshot.local.ClusterProcess;
import dev.earshot.local.LocalCluster;
import dev.earshot.overlay.Topologies;
import dev.earshot.pki.Authority;
import dev.earshot.pki.Credential;
import dev.earshot.pki.Pem;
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

/** Earshot beside itself, with one thing changed at a time. */
record Variations(Supplier<LocalCluster.Builder> settings, Schedule schedule, Report report) {
  private static final List<Integer> SIZES = List.of(2, 4, 8);
  private static final double SAMPLED = 0.01;

  /** One after the other, as they share a space. */
  void shapes(EarshotCluster cluster) {
    Map<String, Samples> rows = new LinkedHashMap<>();
    for (Shape shape : List.of(Shape.FIELD, Shape.TOPIC)) {
      try (Driver driver = new Driver(cluster.line(shape))) {
        rows.putAll(rates(Map.of(shape.toString(), driver), schedule));
      }
    }
    report.table("Deliveries a second, 128 B, of messages that differ", rows);
  }

  void topologies(EarshotCluster warm) {
    Map<String, Driver> all = new LinkedHashMap<>();
    try {
      Topologies.names().forEach(name -> all.put(name, new Driver(warm.line(name))));
      report.table("Deliveries a second, 128 B, by topology", rates(all, schedule.whenWarm()));
    } finally {
      all.values().forEach(Driver::close);
    }
  }

  void tls(EarshotCluster plain, Path dir) throws IOException {
    beside(plain, "TLS on every connection", settings.get().tls(certify(dir)).build());
  }

  void tracing(EarshotCluster plain) throws IOException {
    try (SpanSink collector = new SpanSink()) {
      LocalCluster traced = settings.get().build();
      traced.peers().forEach(peer -> peer.jvmOptions(collector.peerOptions(SAMPLED)));
      beside(plain, "1% traced", traced);
    }
  }

  private void beside(EarshotCluster plain, String change, LocalCluster processes) {
    try (EarshotCluster changed = new EarshotCluster(processes);
        Driver without = new Driver(plain.line());
        Driver with = new Driver(changed.line())) {
      schedule.compile(with);
      Map<String, Driver> both = new LinkedHashMap<>();
      both.put("without", without);
      both.put("with", with);
      report.table("Deliveries a second, 128 B, " + change, rates(both, schedule.whenWarm()));
    }
  }

  void peers() {
    Map<String, Samples> rows = new LinkedHashMap<>();
    for (int size : SIZES) {
      try (EarshotCluster cluster = new EarshotCluster(settings.get().peers(size).build());
          Driver driver = new Driver(cluster.line())) {
        schedule.compile(driver);
        rows.putAll(rates(Map.of(size + " peers", driver), schedule.whenWarm()));
      }
    }
    report.table("Deliveries a second, 128 B, with a subscriber on all peers but one", rows);
  }

  /** From the start of a process until it is ready, which for a peer is when it has joined. */
  void start() {
    Map<String, Samples> rows = new LinkedHashMap<>();
    try (LocalCluster cluster = settings.get().peers(1).build().start()) {
      for (ClusterProcess node : cluster.processes()) {
        List<Double> millis = new ArrayList<>();
        for (int i = 0; i < schedule.rounds(); i++) {
          node.stop();
          long began = System.nanoTime();
          node.start().awaitReady();
          millis.add((System.nanoTime() - began) / 1e6);
        }
        rows.put(node.name(), new Samples(millis));
      }
    }
    report.table("Milliseconds until ready", rows);
  }

  private static Map<String, Samples> rates(Map<String, Driver> all, Schedule turns) {
    return turns
        .alternate(all, (driver, time) -> driver.deliveriesPerSecond(Comparison.SMALL, time))
        .of(rate -> rate);
  }

  private static Path certify(Path dir) throws IOException {
    Duration lifetime = Duration.ofDays(1);
    Authority authority = Authority.create("bench", Instant.now(), lifetime);
    Credential own =
        authority.issue(
            "cluster", List.of("earshot.earshot.internal", "127.0.0.1"), Instant.now(), lifetime);
    Files.writeString(dir.resolve("tls.crt"), own.certificatePem());
    Files.writeString(dir.resolve("tls.key"), own.keyPem());
    Files.writeString(dir.resolve("ca.crt"), Pem.of(List.of(authority.certificate())));
    return dir;
  }
}
