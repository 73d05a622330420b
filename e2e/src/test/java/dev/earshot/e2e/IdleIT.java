package dev.earshot.e2e;

import static dev.earshot.e2e.rig.Messages.live;
import static dev.earshot.e2e.rig.Waiting.TIMEOUT;
import static dev.earshot.e2e.rig.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.client.EarshotClient;
import dev.earshot.client.Member;
import dev.earshot.client.Resolver;
import dev.earshot.e2e.rig.CheckedSubscription;
import dev.earshot.e2e.rig.ClusterRig;
import dev.earshot.e2e.rig.DeliveryCounts;
import dev.earshot.e2e.rig.Http;
import dev.earshot.e2e.rig.SpaceFixture;
import dev.earshot.local.LocalCluster;
import dev.earshot.v1.Ready;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

@Tag("slow")
class IdleIT {
  /** Over ten of the longest keepalive period, the 10 s between a link's pings. */
  private static final Duration IDLE = Duration.ofSeconds(105);

  @RegisterExtension final ClusterRig rig = new ClusterRig();

  @Test
  void idleLinksAndMembersStayConnected() {
    SpaceFixture fixture = rig.start(rig.ownCluster(LocalCluster.builder().peers(4)));
    // After a GOAWAY, the client's next call would look for a peer again.
    AtomicInteger lookUps = new AtomicInteger();
    Resolver counting =
        (host, port) -> {
          lookUps.incrementAndGet();
          return Resolver.SYSTEM.resolve(host, port);
        };
    EarshotClient client =
        fixture.connect(
            EarshotClient.builder(List.of(fixture.peer(0).address())).resolver(counting));
    List<CheckedSubscription> subscribers =
        List.of(fixture.subscribe(client), fixture.subscribeOverHttp(fixture.peer(1)));
    Member advertiser = fixture.advertise(client, "stock", SpaceFixture.ONE_RECORD);
    Ready firstReady = advertiser.ready();
    fixture.publish(client, live()).join();
    fixture.settle();
    long opened = awaitSteadyLinks(fixture);
    long reset = Http.metric(fixture.peers(), "earshot_link_reset_total");

    await("the end of the idle time").pollDelay(IDLE).atMost(IDLE.plus(TIMEOUT)).until(() -> true);

    assertThat(linksOpened(fixture)).isPositive().isEqualTo(opened);
    assertThat(Http.metric(fixture.peers(), "earshot_link_reset_total")).isEqualTo(reset);
    fixture.publish(client, live()).join();
    assertThat(fixture.completeQuery(client, "").from()).containsExactly("stock");
    DeliveryCounts counts = fixture.settle();
    assertThat(subscribers).allMatch(subscriber -> subscriber.readies() == 1);
    assertThat(advertiser.ready()).isEqualTo(firstReady);
    assertThat(lookUps).hasValue(1);
    rig.report(
        "idle for %d s, %d links opened before and 0 since, 0 reconnects; %s"
            .formatted(IDLE.toSeconds(), opened, counts));
  }

  /** The last joins may still be opening links. */
  private static long awaitSteadyLinks(SpaceFixture fixture) {
    AtomicLong last = new AtomicLong(-1);
    return await("links to settle")
        .pollInterval(Duration.ofSeconds(3))
        .until(() -> linksOpened(fixture), now -> last.getAndSet(now) == now);
  }

  private static long linksOpened(SpaceFixture fixture) {
    return Http.metric(fixture.peers(), "earshot_link_opened_total");
  }
}
