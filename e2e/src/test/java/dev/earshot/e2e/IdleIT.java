package dev.earshot.e2e;

import static dev.earshot.e2e.rig.Messages.live;
import static dev.earshot.e2e.rig.Waiting.PATIENCE;
import static dev.earshot.e2e.rig.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.client.EarshotClient;
import dev.earshot.client.Member;
import dev.earshot.client.Resolver;
import dev.earshot.e2e.rig.Account;
import dev.earshot.e2e.rig.Figures;
import dev.earshot.e2e.rig.Http;
import dev.earshot.e2e.rig.Rig;
import dev.earshot.e2e.rig.Scene;
import dev.earshot.local.LocalCluster;
import dev.earshot.v1.Ready;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

@Tag("long")
class IdleIT {
  /** Over ten of the longest keepalive period, the 10 s between a link's pings. */
  private static final Duration IDLE = Duration.ofSeconds(105);

  @RegisterExtension final Rig rig = new Rig();

  @Test
  void idleLinksAndMembersStayConnected() {
    Scene scene = rig.start(rig.ownCluster(LocalCluster.builder().peers(4)));
    // After a GOAWAY, the client's next call would look for a peer again.
    AtomicInteger lookUps = new AtomicInteger();
    Resolver counting =
        (host, port) -> {
          lookUps.incrementAndGet();
          return Resolver.SYSTEM.resolve(host, port);
        };
    EarshotClient client =
        scene.connect(EarshotClient.builder(List.of(scene.peer(0).address())).resolver(counting));
    List<Account> subscribers =
        List.of(scene.subscribe(client), scene.subscribeOverHttp(scene.peer(1)));
    Member advertiser = scene.advertise(client, "stock", Scene.ONE_RECORD);
    Ready firstReady = advertiser.ready();
    scene.publish(client, live()).join();
    scene.settle();
    long opened = awaitSteadyLinks(scene);
    long reset = Http.metric(scene.peers(), "earshot_link_reset_total");

    await("the end of the idle time").pollDelay(IDLE).atMost(IDLE.plus(PATIENCE)).until(() -> true);

    assertThat(linksOpened(scene)).isPositive().isEqualTo(opened);
    assertThat(Http.metric(scene.peers(), "earshot_link_reset_total")).isEqualTo(reset);
    scene.publish(client, live()).join();
    assertThat(scene.completeQuery(client, "").from()).containsExactly("stock");
    Figures figures = scene.settle();
    assertThat(subscribers).allMatch(subscriber -> subscriber.readies() == 1);
    assertThat(advertiser.ready()).isEqualTo(firstReady);
    assertThat(lookUps).hasValue(1);
    rig.report(
        "idle for %d s, %d links opened before and 0 since, 0 reconnects; %s"
            .formatted(IDLE.toSeconds(), opened, figures));
  }

  /** The last joins may still be opening links. */
  private static long awaitSteadyLinks(Scene scene) {
    AtomicLong last = new AtomicLong(-1);
    return await("links to settle")
        .pollInterval(Duration.ofSeconds(3))
        .until(() -> linksOpened(scene), now -> last.getAndSet(now) == now);
  }

  private static long linksOpened(Scene scene) {
    return Http.metric(scene.peers(), "earshot_link_opened_total");
  }
}
