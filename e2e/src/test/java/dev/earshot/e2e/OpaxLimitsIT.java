package dev.earshot.e2e;

import static dev.earshot.e2e.rig.OpaxSocket.INTERNAL;
import static dev.earshot.e2e.rig.OpaxSocket.application;
import static dev.earshot.e2e.rig.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.e2e.rig.ClusterRig;
import dev.earshot.e2e.rig.Http;
import dev.earshot.e2e.rig.OpaxSocket;
import dev.earshot.e2e.rig.OpaxSocket.Received;
import dev.earshot.e2e.rig.SpaceFixture;
import dev.earshot.local.ClusterProcess;
import dev.earshot.local.SupportingService;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The OPAX port with clients that are many, slow or stalled, and with processes that stop. */
@Tag("slow")
class OpaxLimitsIT {
  /** The limit that the shared cluster is started with. */
  private static final int MAX_CONNECTIONS = 48;

  private static final String LIST = OpaxSocket.synchronize("get-uuid-list");

  @RegisterExtension final ClusterRig rig = new ClusterRig();
  private ClusterProcess peer;
  private SpaceFixture fixture;
  private String uri;

  @BeforeEach
  void start() {
    fixture = rig.sharedCluster(1);
    peer = fixture.peer(0);
    uri = "opax://earshot/" + fixture.space();
    await("earlier clients to go").until(() -> metric("connections") == 0);
  }

  @Test
  void aConnectionPastTheLimitIsToldSoAndAStalledFrameMakesRoom() throws IOException {
    List<OpaxSocket> admitted = new ArrayList<>();
    for (int i = 0; i < MAX_CONNECTIONS; i++) {
      admitted.add(connect());
      admitted.get(i).ping(INTERNAL);
    }

    OpaxSocket excess = connect();
    assertThat(excess.next().toString()).startsWith("Unknown exhausted").contains("48 connections");
    assertThat(excess.isAtEnd()).isTrue();

    admitted.get(0).write("OPAX 0.2 100\n<Message");
    assertThat(admitted.get(0).next().toString()).startsWith("Unknown bad-frame after 3000 ms");
    await("room").until(() -> metric("connections") < MAX_CONNECTIONS);
    assertThat(connect().ping(INTERNAL)).isEmpty();
    assertThat(admitted.get(1).ping(INTERNAL)).as("an idle connection stays").isEmpty();
  }

  @Test
  void aListenerThatDoesNotReadSlowsNobodyAndLearnsOfItsGap() throws IOException {
    OpaxSocket stalled = connect();
    stalled.ping(uri);
    OpaxSocket sender = connect();
    String large = application("", "<a>" + "x".repeat(500_000) + "</a>");
    String last = "";
    for (int i = 0; i < 100; i++) {
      last = sender.send(uri, large);
    }
    assertThat(sender.ping(INTERNAL)).isEmpty();
    assertThat(metric("unsent_bytes")).isLessThan(2 << 20);

    sender.ping(uri);
    String own = stalled.send(uri, application("", "<still-sending/>"));
    assertThat(sender.next().get("uuid")).isEqualTo(own);

    List<String> others = new ArrayList<>();
    for (Received next = stalled.next(); !next.get("uuid").equals(last); next = stalled.next()) {
      others.add(next.toString());
    }
    assertThat(others).anyMatch(it -> it.startsWith("Unknown gap overflow: "));
  }

  @Test
  void stalledListenersAreCutWhenTheyFillThePort() throws IOException {
    for (int i = 0; i < MAX_CONNECTIONS - 2; i++) {
      connect().ping(uri);
    }
    OpaxSocket sender = connect();
    for (int i = 0; i < 12; i++) {
      sender.send(uri, application("", "<a>" + "x".repeat(1_000_000) + "</a>"));
    }

    assertThat(sender.ping(INTERNAL)).isEmpty();
    await("a cut").until(() -> Http.get(peer, "/q/metrics").body().contains("stalled-reader"));
    assertThat(metric("unsent_bytes")).isLessThan(34 << 20);
    assertThat(sender.ping(INTERNAL)).isEmpty();
  }

  @Test
  void aLongListComesInPartsAndInOrder() throws IOException {
    OpaxSocket client = connect();
    List<String> sent = new ArrayList<>();
    for (int i = 0; i < 5_000; i++) {
      sent.add(client.send(uri, application("valid-to='" + Long.MAX_VALUE + "'", "<a/>")));
    }

    Received first = client.ask(uri, LIST);
    Received second = client.next();

    assertThat(List.of(first.get("more"), second.get("more"))).containsExactly("true", "");
    assertThat(first.uuids()).isEqualTo(sent.subList(0, 4_096));
    assertThat(second.uuids()).isEqualTo(sent.subList(4_096, 5_000));
  }

  @Test
  void clientsAreToldOfAMissingCacheAndOfAPeerThatStops() throws IOException {
    OpaxSocket listener = connect();
    listener.ping(uri);
    OpaxSocket sender = connect();
    fixture.cluster().service(SupportingService.SYNC_CACHE).kill();

    Received refused = sender.ask(uri, application("valid-to='" + Long.MAX_VALUE + "'", "<a/>"));
    assertThat(refused.toString()).startsWith("Unknown unavailable").contains("sync-cache");
    String live = sender.send(uri, application("", "<a/>"));
    assertThat(sender.ping(INTERNAL)).isEmpty();
    peer.stop();

    assertThat(listener.next().get("uuid")).isEqualTo(live);
    assertThat(listener.next().toString()).startsWith("Unknown unavailable").endsWith("stopping");
    assertThat(sender.next().toString()).startsWith("Unknown unavailable").endsWith("stopping");
    assertThat(sender.isAtEnd()).isTrue();
  }

  private long metric(String name) {
    return Http.metric(List.of(peer), "earshot_opax_" + name);
  }

  private OpaxSocket connect() throws IOException {
    return rig.closeLater(new OpaxSocket(peer));
  }
}
