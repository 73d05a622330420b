package dev.earshot.peer.limit;

import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.runtime.limit.LimitWithMetrics;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class UnidentifiedConnectionLimiterTest {
  @Test
  void aFloodFromOneAddressClosesOnlyItsOwnConnections() {
    List<String> closed = new ArrayList<>();
    var pending =
        new UnidentifiedConnectionLimiter<String>(
            new LimitWithMetrics("test", 4, new SimpleMeterRegistry()), closed::add);

    pending.add("kubelet", "probe");
    for (int i = 1; i <= 5; i++) {
      pending.add("flood", "flood-" + i);
    }
    pending.add("peer", "link");
    pending.remove("peer", "link");
    pending.add("client", "first");

    assertThat(closed).containsExactly("flood-1", "flood-2", "flood-3");
  }
}
