package dev.earshot.e2e;

import static dev.earshot.e2e.rig.Messages.noise;
import static dev.earshot.e2e.rig.Messages.retained;
import static dev.earshot.e2e.rig.OpaxSocket.synchronize;
import static dev.earshot.e2e.rig.RefusalAssertions.assertRefused;
import static dev.earshot.e2e.rig.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.earshot.client.EarshotClient;
import dev.earshot.e2e.rig.ClusterRig;
import dev.earshot.e2e.rig.Http;
import dev.earshot.e2e.rig.OpaxSocket;
import dev.earshot.e2e.rig.SpaceFixture;
import dev.earshot.local.ClusterProcess;
import dev.earshot.local.LocalCluster;
import dev.earshot.local.SupportingService;
import dev.earshot.testing.postgres.TestPostgres;
import dev.earshot.v1.Event;
import dev.earshot.v1.GapReason;
import dev.earshot.v1.Message;
import dev.earshot.v1.PublishRequest;
import dev.earshot.v1.Space;
import dev.earshot.v1.SubscribeRequest;
import io.grpc.Status.Code;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What clients see of a store that is full, damaged or restored from a backup. */
@Tag("slow")
class StoreIT {
  @RegisterExtension final ClusterRig rig = new ClusterRig();

  @Test
  void aFullSpaceAndAFullDirectoryRefuseOnlyWhatAddsToThem() {
    LocalCluster cluster = rig.ownCluster(LocalCluster.builder().peers(1));
    ClusterProcess cache =
        cluster.service(SupportingService.SYNC_CACHE).property("earshot.cache.max-bytes", "2M");
    ClusterProcess directory =
        cluster
            .service(SupportingService.SPACE_DIRECTORY)
            .property("earshot.directory.max-spaces", "2");
    SpaceFixture fixture = rig.start(cluster);
    EarshotClient client = fixture.on(0);
    client.spaces().create(Space.newBuilder().setName("other").build());
    Message large = retained().setPayload(noise(600 << 10)).build();
    client.publish(large);

    assertRefused(
        Code.RESOURCE_EXHAUSTED, "earshot.cache.max-space-bytes", () -> client.publish(large));
    assertRefused(
        Code.RESOURCE_EXHAUSTED,
        "earshot.directory.max-spaces",
        () -> client.spaces().create(Space.newBuilder().setName("third").build()));

    client.publish(retained().build());
    client.publish(PublishRequest.newBuilder().setSpace("other").setMessage(large).build());
    assertThat(Http.metric(List.of(cache), "earshot_cache_refused_entries_total")).isOne();
    assertThat(Http.metric(List.of(directory), "earshot_directory_refused_changes_total")).isOne();
    await("the gauge")
        .until(
            () ->
                Http.get(cache, "/q/metrics")
                    .body()
                    .contains("earshot_cache_space_used_bytes{space=\"other\"}"));
  }

  @Test
  void aFlippedByteBecomesAGapAndARestoredBackupReusesNoCursor() throws IOException {
    // Not the rig's own, whose logs must be free of errors.
    LocalCluster cluster = rig.closeLater(LocalCluster.builder().peers(1).opax(0).build());
    SpaceFixture fixture = rig.start(cluster);
    ClusterProcess cache = cluster.service(SupportingService.SYNC_CACHE);
    Path file = cluster.dir().resolve("data/sync-cache.db");
    Path backup = cluster.dir().resolve("backup.db");
    publish(fixture, "one", "flipped", "three");
    execute(file, "VACUUM INTO '" + backup + "'");
    publish(fixture, "lost");
    List<Event> before = replay(fixture, "earliest", "lost");
    String cursor = before.get(before.size() - 1).getCursor();

    cluster.peer(0).stop();
    cache.stop();
    String bytes = Files.readString(backup, StandardCharsets.ISO_8859_1);
    Files.writeString(file, bytes.replace("flipped", "flippee"), StandardCharsets.ISO_8859_1);
    Files.deleteIfExists(file.resolveSibling("sync-cache.db-wal"));
    execute(file, "UPDATE cache SET restored = 1");
    fixture = rig.start(cluster);
    publish(fixture, "new", "newer");

    assertThat(replay(fixture, cursor, "newer"))
        .map(StoreIT::describe)
        .containsExactly("GAP_REASON_CURSOR_EXPIRED", "new", "newer");
    assertThat(replay(fixture, "earliest", "newer"))
        .map(StoreIT::describe)
        .containsExactly("GAP_REASON_DAMAGED", "one", "three", "new", "newer");
    assertThat(Http.metric(List.of(cache), "earshot_store_damage_total")).isPositive();
    assertThat(cache.logTail()).contains("damaged: entry 2 of space default");
    opaxHearsOfTheDamage(cluster.peer(0));
  }

  private static void opaxHearsOfTheDamage(ClusterProcess peer) throws IOException {
    String space = "opax://earshot/default";

    try (var socket = new OpaxSocket(peer)) {
      assertThat(socket.ask(space, synchronize("get-uuid-list")).toString())
          .startsWith("Unknown gap")
          .contains("damaged");
      List<String> listed = socket.next().uuids();
      assertThat(listed).hasSize(4);

      String afterTheDamage = listed.get(1);
      assertThat(socket.ask(space, synchronize("get-uuid-list", afterTheDamage)).uuids())
          .hasSize(2);

      String unknown = new UUID(1, 1).toString();
      assertThat(socket.ask(space, synchronize("get-message", unknown)).toString())
          .startsWith("Unknown gap");
      assertThat(socket.next().get("type")).endsWith("msg-unavailable");
    }
  }

  private static void publish(SpaceFixture fixture, String... texts) {
    for (String text : texts) {
      fixture.on(0).publish(retained().setPayload(ByteString.copyFromUtf8(text)).build());
    }
  }

  /** The messages, and the gaps that concern retained ones. */
  private static List<Event> replay(SpaceFixture fixture, String from, String lastText) {
    List<Event> events = new CopyOnWriteArrayList<>();
    fixture.on(0).subscribe(SubscribeRequest.newBuilder().setFrom(from).build(), events::add);
    await(lastText).until(() -> events.stream().map(StoreIT::describe).anyMatch(lastText::equals));
    return events.stream()
        .filter(
            event ->
                event.hasMessage()
                    || (event.hasGap()
                        && event.getGap().getReason() != GapReason.GAP_REASON_RECONNECTED))
        .toList();
  }

  private static String describe(Event event) {
    return event.hasGap()
        ? event.getGap().getReason().name()
        : event.getMessage().getPayload().toStringUtf8();
  }

  private static void execute(Path file, String text) {
    TestPostgres.execute("jdbc:sqlite:" + file, text);
  }
}
