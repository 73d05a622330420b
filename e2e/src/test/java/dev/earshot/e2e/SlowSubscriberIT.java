package dev.earshot.e2e;

import static dev.earshot.e2e.rig.Messages.live;
import static dev.earshot.e2e.rig.Messages.noise;
import static dev.earshot.e2e.rig.Waiting.await;
import static dev.earshot.e2e.rig.Waiting.timed;
import static dev.earshot.v1.GapReason.GAP_REASON_OVERFLOW;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.earshot.e2e.rig.CheckedSubscription;
import dev.earshot.e2e.rig.ClusterRig;
import dev.earshot.e2e.rig.DeliveryCounts;
import dev.earshot.e2e.rig.SpaceFixture;
import dev.earshot.local.LocalCluster;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

@Tag("slow")
class SlowSubscriberIT {
  private static final int PAYLOAD_BYTES = 64 << 10;
  private static final int MESSAGES = (1 << 30) / PAYLOAD_BYTES;

  /** How far the publisher may run ahead of those who read: 4 MiB, which their queues hold. */
  private static final int LEAD = 64;

  /** How long a subscription that blocks would hold everyone up. */
  private static final Duration BLOCKED = Duration.ofSeconds(10);

  @RegisterExtension final ClusterRig rig = new ClusterRig();

  @Test
  void aGigabyteTowardAStalledSubscriberHarmsNobodyElse() {
    var smallHeaps = LocalCluster.builder().peers(3).peerJvmOptions(List.of("-Xmx256m"));
    SpaceFixture fixture = rig.start(rig.ownCluster(smallHeaps));
    CompletableFuture<Void> release = new CompletableFuture<>();
    rig.closeLater(() -> release.complete(null));
    List<CheckedSubscription> stalled =
        List.of(fixture.subscribe(fixture.on(1)), fixture.subscribeOverHttp(fixture.peer(1)));
    stalled.forEach(subscription -> subscription.allowing(GAP_REASON_OVERFLOW).stallUntil(release));
    // The first shares its peer, and even its connection, with a stalled one.
    List<CheckedSubscription> readers =
        List.of(fixture.subscribe(fixture.on(1)), fixture.subscribe(fixture.on(2)));

    Duration took = timed(() -> publishAGigabyte(fixture, readers));
    assertThat(stalled).allMatch(subscription -> subscription.received() == 0);
    release.complete(null);

    await("the gaps")
        .until(() -> stalled.stream().noneMatch(subscription -> subscription.gaps().isEmpty()));
    fixture.assertReaches(4, fixture.on(0), live());
    DeliveryCounts counts = fixture.settle();
    Duration delay =
        Collections.max(readers.stream().map(CheckedSubscription::longestDelay).toList());
    assertThat(readers).allMatch(reader -> reader.received() == MESSAGES + 1);
    assertThat(delay).isLessThan(BLOCKED);
    rig.report(
        "1 GiB in %d s, the readers' longest delay %d ms; %s"
            .formatted(took.toSeconds(), delay.toMillis(), counts));
  }

  private static void publishAGigabyte(SpaceFixture fixture, List<CheckedSubscription> readers) {
    ByteString payload = noise(PAYLOAD_BYTES);
    for (int sent = 0; sent < MESSAGES; sent += LEAD) {
      for (int i = 0; i < LEAD; i++) {
        var unused = fixture.publish(fixture.on(0), live().setPayload(payload));
      }
      int goal = sent + LEAD;
      await("the readers").until(() -> readers.stream().allMatch(each -> each.received() >= goal));
    }
  }
}
