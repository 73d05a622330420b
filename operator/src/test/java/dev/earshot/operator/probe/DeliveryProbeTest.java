package dev.earshot.operator.probe;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.earshot.client.EarshotClient;
import dev.earshot.operator.resource.ChurnReplayVerdict;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.function.Predicate;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The probe with the real client, on peers that can be made to fail. */
class DeliveryProbeTest {
  private final FakePeers peers = new FakePeers();
  private List<ProbeInstructions.Peer> steady;

  @BeforeEach
  void startSteadyPeers() throws IOException {
    steady = List.of(peers.start("steady-1"), peers.start("steady-2"));
  }

  @AfterEach
  void stopPeers() {
    peers.close();
  }

  @Test
  void aSubscriberFollowsTheChurnAndMissesNothing() throws IOException {
    try (DeliveryProbe probe =
        DeliveryProbe.start(
            new ProbeSettings("run", "default", 100, 1, 60_000, 30_000), EarshotClient::builder)) {
      for (String name : List.of("churn-1", "churn-2")) {
        var instructions = new ProbeInstructions(steady, List.of(peers.start(name)), false);
        followUntil(probe, instructions, report -> report.visited().contains(name));
        int stored = peers.stored();
        followUntil(probe, instructions, report -> peers.stored() > stored + 10);
        peers.kill(name);
      }

      ChurnReplayVerdict verdict = finish(probe);

      assertThat(verdict.retained().acknowledged()).isGreaterThan(10);
      // Two steady subscribers take both kinds. The roaming and the late one take retained
      // messages.
      assertThat(verdict.expected())
          .isEqualTo(2 * verdict.live().acknowledged() + 4 * verdict.retained().acknowledged());
      assertThat(List.of(verdict.lost(), verdict.duplicates(), verdict.reordered()))
          .containsOnly(0L);
    }
  }

  @Test
  @Tag("slow")
  void aLogThatLosesMessagesIsFoundOutThoughEverySubscriberHadThem() {
    try (DeliveryProbe probe =
        DeliveryProbe.start(
            new ProbeSettings("run", "default", 100, 0, 60_000, 500), EarshotClient::builder)) {
      followUntil(probe, new ProbeInstructions(steady, List.of(), false), ProbeReport::flowing);
      int forgotten = peers.forget();

      assertThat(finish(probe).lost()).isPositive().isGreaterThanOrEqualTo(forgotten);
    }
  }

  private ChurnReplayVerdict finish(DeliveryProbe probe) {
    return followUntil(
            probe,
            new ProbeInstructions(steady, List.of(), true),
            report -> report.verdict() != null)
        .verdict();
  }

  private static ProbeReport followUntil(
      DeliveryProbe probe, ProbeInstructions instructions, Predicate<ProbeReport> condition) {
    return await()
        .atMost(Duration.ofMinutes(1))
        .pollInterval(Duration.ofMillis(20))
        .until(() -> probe.instruct(instructions), condition);
  }
}
