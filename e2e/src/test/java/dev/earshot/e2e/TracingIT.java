package dev.earshot.e2e;

import static dev.earshot.e2e.rig.Messages.retained;
import static dev.earshot.e2e.rig.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.earshot.client.EarshotClient;
import dev.earshot.e2e.rig.ClusterRig;
import dev.earshot.e2e.rig.SpaceFixture;
import dev.earshot.e2e.rig.SpanCollector;
import dev.earshot.local.ClusterProcess;
import dev.earshot.local.LocalCluster;
import dev.earshot.v1.Message;
import dev.earshot.v1.SubscribeRequest;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

@Tag("slow")
class TracingIT {
  private static final String PUBLISH = "send@client publish@peer-0";
  private static final String QUERY = "query@client query@peer-0";

  @RegisterExtension final ClusterRig rig = new ClusterRig();
  @AutoClose private final SpanCollector collector = new SpanCollector();

  TracingIT() throws IOException {}

  @Test
  void aPublishAQueryAndAJoinAreOneTraceEachAndNothingElseIsTraced() {
    LocalCluster cluster = rig.ownCluster(LocalCluster.builder().peers(3));
    cluster.processes().forEach(this::exporting);
    SpaceFixture fixture = rig.start(cluster);
    List<EarshotClient> clients =
        fixture.peers().stream().map(peer -> traced(fixture, peer)).toList();
    for (EarshotClient client : clients) {
      fixture.subscribe(client);
      fixture.advertise(client, "shop", SpaceFixture.ONE_RECORD);
    }

    fixture.assertReaches(3, clients.get(0), retained());
    fixture.completeQuery(clients.get(0), "");

    awaitPath(PUBLISH + " append@sync-cache");
    for (String peer : List.of("peer-0", "peer-1", "peer-2")) {
      String wave =
          " broadcast@peer-0" + (peer.equals("peer-0") ? "" : "( relay@peer-.)? relay@" + peer);
      awaitPath(PUBLISH + wave + " deliver@" + peer + " process@client");
      awaitPath(QUERY + wave + " answer@" + peer + " process@client");
    }

    ClusterProcess late = exporting(cluster.addPeer()).start().awaitReady();
    fixture.subscribeFromEarliest(traced(fixture, late));

    awaitPath("join@peer-3 Enter@peer-3 Enter@bootstrap-directory");
    awaitPath("join@peer-3 Claim@peer-3 Claim@bootstrap-directory");
    awaitPath("join@peer-3( handshake@peer-[012])+ handshake@peer-3");
    awaitPath(PUBLISH + " read@sync-cache");
    awaitPath(PUBLISH + " deliver@peer-3 process@client");
    await("every span's ancestors")
        .untilAsserted(
            () ->
                assertThat(collector.paths())
                    .allMatch(
                        path -> path.matches("(send@client|query@client|join@peer-.)( .*)?")));
    assertThat(collector.paths()).filteredOn(path -> !path.contains(" ")).hasSize(6);
    rig.report(collector.paths().size() + " spans in 6 traces; " + fixture.settle());
  }

  @Test
  void theSampledMessagesOfASeriesKeepTheirPlacesAndIds() {
    LocalCluster cluster = rig.ownCluster(LocalCluster.builder().peers(2));
    cluster.peers().forEach(peer -> exporting(peer).property("earshot.trace-ratio", "0.05"));
    SpaceFixture fixture = rig.start(cluster);
    List<Message> heard = Collections.synchronizedList(new ArrayList<>());
    fixture
        .connect(EarshotClient.builder(List.of(cluster.peer(1).address())))
        .subscribe(
            SubscribeRequest.getDefaultInstance(),
            event -> {
              if (event.hasMessage()) {
                heard.add(event.getMessage());
              }
            });
    EarshotClient publisher =
        fixture.connect(EarshotClient.builder(List.of(cluster.peer(0).address())));

    List<ByteString> payloads =
        IntStream.range(0, 2_000).mapToObj(i -> ByteString.copyFromUtf8("m" + i)).toList();
    var replies =
        payloads.stream()
            .map(
                payload -> publisher.publishAsync(Message.newBuilder().setPayload(payload).build()))
            .toList();
    List<String> ids = replies.stream().map(reply -> reply.join().getId()).toList();

    await("every message").until(() -> heard.size() >= payloads.size());
    assertThat(heard).extracting(Message::getPayload).isEqualTo(payloads);
    assertThat(heard).extracting(Message::getId).isEqualTo(ids).doesNotHaveDuplicates();
    assertThat(ids).as("the hundredth of a series").anyMatch(id -> id.endsWith("063"));
    int sampled = (int) heard.stream().filter(Message::hasTraceContext).count();
    assertThat(sampled).isBetween(40, 180);
    await("a trace for each")
        .untilAsserted(
            () ->
                assertThat(collector.paths())
                    .filteredOn(
                        "publish@peer-0 broadcast@peer-0 relay@peer-1 deliver@peer-1"::equals)
                    .hasSize(sampled));
  }

  /** At the highest ratio, so that whatever would flood a collector shows. */
  private ClusterProcess exporting(ClusterProcess process) {
    return process
        .property("earshot.otlp-endpoint", collector.address())
        .property("earshot.trace-ratio", "1");
  }

  private EarshotClient traced(SpaceFixture fixture, ClusterProcess peer) {
    return fixture.connect(
        EarshotClient.builder(List.of(peer.address())).openTelemetry(collector.telemetry()));
  }

  private void awaitPath(String pattern) {
    await(pattern)
        .untilAsserted(() -> assertThat(collector.paths()).anyMatch(path -> path.matches(pattern)));
  }
}
