package dev.earshot.e2e.release;

import static dev.earshot.e2e.rig.RefusalAssertions.assertRefused;
import static dev.earshot.e2e.rig.Waiting.await;
import static dev.earshot.local.SupportingService.BOOTSTRAP_DIRECTORY;
import static dev.earshot.v1.GapReason.GAP_REASON_RECONNECTED;
import static io.grpc.Status.Code.PERMISSION_DENIED;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import com.google.protobuf.Duration;
import com.google.protobuf.Timestamp;
import dev.earshot.client.EarshotClient;
import dev.earshot.client.Subscription;
import dev.earshot.e2e.rig.ClusterRig;
import dev.earshot.e2e.rig.Http;
import dev.earshot.e2e.rig.Messages;
import dev.earshot.e2e.rig.SpaceFixture;
import dev.earshot.e2e.rig.TokenIssuer;
import dev.earshot.e2e.rig.Waiting;
import dev.earshot.local.ClusterProcess;
import dev.earshot.local.LocalCluster;
import dev.earshot.testing.postgres.DatabaseBackend;
import dev.earshot.v1.AttributeLimit;
import dev.earshot.v1.Event;
import dev.earshot.v1.Grant;
import dev.earshot.v1.Message;
import dev.earshot.v1.Permission;
import dev.earshot.v1.PublishRequest;
import dev.earshot.v1.PublishResponse;
import dev.earshot.v1.Space;
import dev.earshot.v1.SubscribeRequest;
import dev.earshot.v1.Value;
import dev.earshot.wire.bootstrap.BootstrapServiceGrpc;
import dev.earshot.wire.bootstrap.EnterRequest;
import dev.earshot.wire.common.Seat;
import io.grpc.Grpc;
import io.grpc.InsecureChannelCredentials;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.stub.MetadataUtils;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * The release fills its three stores and is killed. Today's services then open them. No process
 * lives through the change, so whatever a client gets afterwards has come from a store.
 */
@Tag("slow")
@Tag("release")
class ReleasedStoresIT {
  private static final String SPACE = "shop";
  private static final int MESSAGES = 300;
  private static final Map<String, String> PROPERTIES = Map.of("log", "debug", "größe", "大");

  @RegisterExtension final ClusterRig rig = new ClusterRig();
  @TempDir Path dir;
  private TokenIssuer issuer;
  private LocalCluster cluster;
  private SpaceFixture fixture;

  @ParameterizedTest
  @EnumSource
  void todaysServicesOpenWhatTheReleaseWroteAndHonourItsCursors(DatabaseBackend backend)
      throws Exception {
    startTheRelease(backend);
    EarshotClient admin = as("admin");
    Space shop = createSpaces(admin);
    List<Space> catalogue = catalogue(admin);
    List<Event> history = publishRetained(admin);
    List<Seat> leases = leases(shop);
    assertThat(leases).map(seat -> seat.getPeer().getName()).containsExactly("peer-0");
    publishForLater(admin);
    admin.close();

    cluster.processes().forEach(ClusterProcess::kill);
    cluster.processes().forEach(process -> process.root(ClusterRig.ROOT));
    // The peer starts later, as it would end the lease of its dead predecessor.
    cluster.services().forEach(ClusterProcess::start);
    cluster.service(BOOTSTRAP_DIRECTORY).awaitReady();
    assertThat(leases(shop)).isEqualTo(leases);
    cluster.start().awaitOverlay(SPACE);
    assertThat(cluster.processes()).noneMatch(Release::isRunBy);

    admin = as("admin");
    assertThat(catalogue(admin)).isEqualTo(catalogue);
    assertThat(admin.spaces().overlay(SPACE).getTopologySettingsMap())
        .containsEntry("dimensions", "3");
    assertGrantsHold();
    assertCursorsResume(admin, history);
    Space changed =
        admin.spaces().update(shop.toBuilder().setGroup("moved").build(), List.of("group"));
    assertThat(changed.getRevision()).isGreaterThan(shop.getRevision());
    assertThat(Http.metric(cluster.services(), "earshot_store_damage_total")).isZero();
    rig.report(
        "%s: %d spaces and %d retained messages".formatted(backend, catalogue.size(), MESSAGES));
  }

  private void startTheRelease(DatabaseBackend backend) throws Exception {
    issuer = new TokenIssuer(dir);
    cluster =
        rig.ownCluster(
            LocalCluster.builder().root(Release.root()).peers(1).token(issuer.token("admin")));
    String url = backend.newUrl();
    cluster.services().forEach(service -> service.property("earshot.database.url", url));
    issuer.trustedBy(cluster.peer(0));
    fixture = rig.start(cluster);
    assertThat(cluster.processes()).allMatch(Release::isRunBy);
  }

  /** Uses every field of a space, and every kind of change. Returns the space {@link #SPACE}. */
  private static Space createSpaces(EarshotClient admin) {
    admin.spaces().create(Space.newBuilder().setName("deleted").build());
    admin.spaces().create(Space.newBuilder().setName("elsewhere").setPeers("edge").build());
    admin.spaces().delete("deleted");
    admin
        .spaces()
        .update(
            Space.newBuilder().setName("default").addKeywords("first").build(),
            List.of("keywords"));
    Space.Builder shop =
        Space.newBuilder()
            .setName(SPACE)
            .setGroup("prod/eu")
            .addKeywords("orders")
            .setUri("opax://example.org/shop")
            .putAllProperties(PROPERTIES)
            .addGrants(
                Grant.newBuilder()
                    .setSubject("writer")
                    .addPermissions(Permission.PERMISSION_PUBLISH))
            .addGrants(
                Grant.newBuilder()
                    .setSubject("reader:*")
                    .addPermissions(Permission.PERMISSION_SUBSCRIBE)
                    .setAttributes(AttributeLimit.newBuilder().addPatterns("tier=*")));
    admin.spaces().create(shop.build());
    shop.setTopology("torus").putTopologySettings("dimensions", "3");
    return admin.spaces().update(shop.build(), List.of("topology", "topology_settings"));
  }

  /** Returns what the release gave a subscriber: its {@code ready}, and then each message. */
  private static List<Event> publishRetained(EarshotClient admin) {
    List<Event> events = new CopyOnWriteArrayList<>();
    Subscription subscription = admin.subscribe(from("").build(), events::add);
    List<CompletableFuture<PublishResponse>> answers = new ArrayList<>();
    for (int n = 0; n < MESSAGES; n++) {
      answers.add(admin.publishAsync(request(varied(n))));
    }
    answers.forEach(CompletableFuture::join);
    await("the messages").until(() -> messages(events).size() == MESSAGES);
    subscription.close();
    return events.stream().filter(event -> event.hasReady() || event.hasMessage()).toList();
  }

  private static Message.Builder varied(int n) {
    Message.Builder draft = Messages.retained().setId("m-" + n).setTopic("orders." + n % 7);
    return switch (n % 5) {
      case 0 -> draft.setAudience("tier=1 & !canary");
      case 1 ->
          draft.putFields("n", Value.newBuilder().setIntValue(n).build()).putHeaders("h", "v");
      case 2 -> draft.setPriority(7).setPreservation(2).setPayload(ByteString.EMPTY);
      case 3 -> draft.setContentType("application/xml").setPayload(ByteString.copyFromUtf8("<a/>"));
      default ->
          draft
              .setTtl(Duration.newBuilder().setSeconds(3_000))
              .setPayload(Messages.noise(n == 4 ? 1 << 20 : 1_000));
    };
  }

  /** The cache keeps such a message outside the log until it is due, which is after the kill. */
  private static void publishForLater(EarshotClient admin) {
    var due = Timestamp.newBuilder().setSeconds(Instant.now().getEpochSecond() + 4);
    admin.publish(request(Messages.retained().setId("later").setValidFrom(due)));
  }

  private void assertGrantsHold() {
    List<Event> events = new CopyOnWriteArrayList<>();
    EarshotClient reader = as("reader:1");
    reader.subscribe(from("").setTopic("news").build(), events::add);
    as("writer").publish(request(Messages.live().setId("allowed").setTopic("news")));

    await("the message").until(() -> ids(events).equals(List.of("allowed")));
    assertThat(events)
        .filteredOn(Event::hasConfig)
        .map(event -> event.getConfig().getPropertiesMap())
        .containsExactly(PROPERTIES);
    assertRefused(
        PERMISSION_DENIED, "may not publish", () -> reader.publish(request(Messages.live())));
    assertRefused(
        PERMISSION_DENIED,
        "\"boss\"",
        () -> reader.subscribe(from("").addAttributes("boss").build(), event -> {}));
  }

  private static void assertCursorsResume(EarshotClient admin, List<Event> history) {
    replay(admin, "earliest", "later");
    assertThat(admin.publish(request(varied(0))).getDuplicate()).as("a repeated id").isTrue();
    admin.publish(request(Messages.retained().setId("new")));
    List<Message> stored = messages(history);

    assertContinues(replay(admin, "earliest", "new"), stored);
    // The first cursor is that of `ready`, so the one at index n has had n messages.
    for (int had : List.of(0, 1, MESSAGES / 2, MESSAGES)) {
      List<Event> resumed = replay(admin, history.get(had).getCursor(), "new");
      assertContinues(resumed, stored.subList(had, MESSAGES));
    }
  }

  /** The events hold these of the release's messages, unchanged, and then the two later ones. */
  private static void assertContinues(List<Event> events, List<Message> stored) {
    assertThat(events)
        .filteredOn(Event::hasGap)
        .map(event -> event.getGap().getReason())
        .isSubsetOf(GAP_REASON_RECONNECTED);
    List<String> expected = new ArrayList<>(stored.stream().map(Message::getId).toList());
    expected.addAll(List.of("later", "new"));
    assertThat(ids(events)).isEqualTo(expected);
    assertThat(messages(events).subList(0, stored.size())).isEqualTo(stored);
  }

  private static List<Event> replay(EarshotClient client, String cursor, String lastId) {
    List<Event> events = new CopyOnWriteArrayList<>();
    Subscription subscription = client.subscribe(from(cursor).build(), events::add);
    await("the replay up to " + lastId).until(() -> ids(events).contains(lastId));
    subscription.close();
    return events;
  }

  /** Asks the bootstrap directory who is in the space, as a joining peer does. */
  private List<Seat> leases(Space space) {
    var headers = new Metadata();
    headers.put(Metadata.Key.of("earshot-cluster", Metadata.ASCII_STRING_MARSHALLER), "earshot");
    headers.put(Metadata.Key.of("earshot-protocol", Metadata.ASCII_STRING_MARSHALLER), "1");
    var request = EnterRequest.newBuilder();
    request.getSpaceBuilder().setName(space.getName()).setIncarnation(space.getIncarnation());
    request
        .getOpeningSeatBuilder()
        .setPosition(1)
        .getPeerBuilder()
        .setId("test")
        .setName("test")
        .setAddress(cluster.peer(0).address());
    String address = cluster.service(BOOTSTRAP_DIRECTORY).address();
    ManagedChannel channel =
        Grpc.newChannelBuilder(address, InsecureChannelCredentials.create()).build();
    try {
      return BootstrapServiceGrpc.newBlockingStub(channel)
          .withInterceptors(MetadataUtils.newAttachHeadersInterceptor(headers))
          .withDeadlineAfter(Waiting.TIMEOUT.toSeconds(), SECONDS)
          .enter(request.build())
          .getContactsList();
    } finally {
      channel.shutdownNow();
    }
  }

  private EarshotClient as(String subject) {
    return fixture.connect(
        EarshotClient.builder(List.of(cluster.peer(0).address())).token(issuer.token(subject)));
  }

  private static List<Space> catalogue(EarshotClient admin) {
    return admin.spaces().list("", true).getSpacesList();
  }

  private static SubscribeRequest.Builder from(String cursor) {
    return SubscribeRequest.newBuilder().setSpace(SPACE).addAttributes("tier=1").setFrom(cursor);
  }

  private static PublishRequest request(Message.Builder draft) {
    return PublishRequest.newBuilder().setSpace(SPACE).setMessage(draft).build();
  }

  private static List<Message> messages(List<Event> events) {
    return events.stream().filter(Event::hasMessage).map(Event::getMessage).toList();
  }

  private static List<String> ids(List<Event> events) {
    return messages(events).stream().map(Message::getId).toList();
  }
}
