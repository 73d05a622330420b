package dev.earshot.e2e;

import static dev.earshot.e2e.rig.RefusalAssertions.assertRefusal;
import static dev.earshot.e2e.rig.RefusalAssertions.assertRefused;
import static io.grpc.Status.Code.PERMISSION_DENIED;
import static io.grpc.Status.Code.UNAUTHENTICATED;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.awaitility.Awaitility.await;

import dev.earshot.client.EarshotClient;
import dev.earshot.client.Subscription;
import dev.earshot.e2e.rig.Certificates;
import dev.earshot.e2e.rig.Cli;
import dev.earshot.e2e.rig.ClusterRig;
import dev.earshot.e2e.rig.JavaProcess;
import dev.earshot.e2e.rig.SpaceFixture;
import dev.earshot.e2e.rig.SpanCollector;
import dev.earshot.e2e.rig.TokenIssuer;
import dev.earshot.local.ClusterProcess;
import dev.earshot.local.LocalCluster;
import dev.earshot.local.SupportingService;
import dev.earshot.model.text.GrantRules;
import dev.earshot.v1.Event;
import dev.earshot.v1.GetOverlayRequest;
import dev.earshot.v1.Grant;
import dev.earshot.v1.Message;
import dev.earshot.v1.MessagingServiceGrpc;
import dev.earshot.v1.Permission;
import dev.earshot.v1.PublishRequest;
import dev.earshot.v1.Space;
import dev.earshot.v1.SpaceServiceGrpc;
import dev.earshot.v1.SubscribeRequest;
import dev.earshot.v1.UpdateMemberRequest;
import io.grpc.Grpc;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.Status;
import io.grpc.TlsChannelCredentials;
import io.grpc.stub.MetadataUtils;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class AccessIT {
  private static final Grant WRITERS =
      Grant.newBuilder().setSubject("writer").addPermissions(Permission.PERMISSION_PUBLISH).build();
  private static final Grant READERS =
      Grant.newBuilder()
          .setSubject("reader:*")
          .addPermissions(Permission.PERMISSION_SUBSCRIBE)
          .setAttributes(GrantRules.limit(List.of("tier=*")))
          .build();

  @RegisterExtension final ClusterRig rig = new ClusterRig();
  @TempDir Path dir;
  @AutoClose private final SpanCollector collector = new SpanCollector();
  private Certificates certificates;
  private TokenIssuer issuer;
  private SpaceFixture fixture;

  AccessIT() throws IOException {}

  /** One test for many checks, as a cluster with TLS and tracing takes long to start. */
  @Test
  void grantsHoldAcrossPeersAndWithoutTheDirectoryAndNoSecretLeaks() throws Exception {
    LocalCluster cluster = start();
    EarshotClient admin = as("admin", 0);
    Space.Builder shop = Space.newBuilder().setName("shop").addGrants(WRITERS);
    admin.spaces().create(shop.clone().addGrants(READERS).build());

    badTokensAndDeedsAreRefused();
    theClustersCertificateNeedsNoToken();
    statusShowsAnAdminItsOwnSpaces(admin, cluster);
    Subscription member = onlyItsSubjectUpdatesAMemberOnAnotherPeer();

    admin.spaces().update(shop.build(), List.of("grants"));
    assertRefusal(PERMISSION_DENIED, "may not subscribe", catchThrowable(member.ended()::join));

    admin.spaces().update(shop.addGrants(READERS).build(), List.of("grants"));
    cluster.service(SupportingService.SPACE_DIRECTORY).kill();
    badTokensAndDeedsAreRefused();
    aClientWithFreshTokensOutlivesEachOfThem();

    assertNoSecretLeaked(cluster);
  }

  /** No machine has an address kept for documentation, so the peer could not listen there. */
  @Test
  void aPeerDoesNotStartOffLoopbackWithoutAuthentication() throws Exception {
    Path tls = Certificates.in(dir.resolve("tls")).dir();
    ClusterProcess peer = rig.ownCluster(LocalCluster.builder().peers(1).tls(tls)).peer(0);

    peer.property("earshot.host", "192.0.2.1").start();

    assertThat(peer.onExit().get(90, SECONDS)).isNotZero();
    assertThat(peer.logTail()).contains("without authentication", "earshot.insecure=true");
    Files.delete(peer.log());
  }

  private LocalCluster start() throws Exception {
    certificates = Certificates.in(dir.resolve("tls"));
    issuer = new TokenIssuer(dir);
    LocalCluster cluster =
        rig.ownCluster(
            LocalCluster.builder().peers(2).tls(certificates.dir()).token(issuer.token("admin")));
    cluster.peers().forEach(issuer::trustedBy);
    for (ClusterProcess process : cluster.processes()) {
      process
          .property("earshot.otlp-endpoint", collector.address())
          .property("earshot.trace-ratio", "1");
    }
    fixture = rig.start(cluster);
    return cluster;
  }

  private void statusShowsAnAdminItsOwnSpaces(EarshotClient admin, LocalCluster cluster)
      throws IOException {
    var owner = Grant.newBuilder().setSubject("owner").addPermissions(Permission.PERMISSION_ADMIN);
    admin.spaces().create(Space.newBuilder().setName("own").addGrants(owner).build());
    assertThat(admin.status("").getSpacesCount()).isEqualTo(3);
    assertRefused(PERMISSION_DENIED, "may not administer", () -> as("writer", 0).status(""));

    Cli cli = new Cli(rig, dir.resolve("cli"));
    cli.usePeer(cluster.peer(0).address());
    String ca = cluster.caFile().orElseThrow().toString();
    JavaProcess status = cli.run(0, "status", "--ca-file", ca, "--token", issuer.token("owner"));
    assertThat(status.lastLine().get("spaces").findValuesAsText("name")).containsExactly("own");
  }

  private void badTokensAndDeedsAreRefused() {
    assertRefused(UNAUTHENTICATED, "needs a token", () -> reached(fixture.on(0), ""));
    String expired = issuer.token("writer", "earshot", -100);
    assertRefused(UNAUTHENTICATED, "expired", () -> reached(with(() -> expired, 0), ""));
    String misdirected = issuer.token("writer", "kubernetes", 100);
    assertRefused(UNAUTHENTICATED, "audience", () -> reached(with(() -> misdirected, 1), ""));
    EarshotClient writer = as("writer", 1);
    assertRefused(
        PERMISSION_DENIED, "space \"default\"", () -> writer.publish(Message.getDefaultInstance()));
    assertRefused(
        PERMISSION_DENIED, "\"boss\"", () -> subscribe(as("reader:1", 0), "boss", event -> {}));
  }

  private void theClustersCertificateNeedsNoToken() throws IOException {
    Path own = certificates.dir();
    var tls = trust().keyManager(own.resolve("tls.crt").toFile(), own.resolve("tls.key").toFile());
    var request = GetOverlayRequest.newBuilder().setSpace("shop").build();

    assertThat(SpaceServiceGrpc.newBlockingStub(dial(tls)).getOverlay(request).getPeersList())
        .hasSize(2);
  }

  private Subscription onlyItsSubjectUpdatesAMemberOnAnotherPeer() throws IOException {
    Subscription member = subscribe(as("reader:1", 0), "tier=1", event -> {});
    String id = member.ready().getMemberId();

    Throwable byAnother = catchThrowable(() -> updateThroughSecondPeer("reader:2", id, "tier=2"));
    assertThat(Status.fromThrowable(byAnother).getCode()).isEqualTo(PERMISSION_DENIED);
    assertThat(reached(as("writer", 1), "tier=1")).isEqualTo(1);

    updateThroughSecondPeer("reader:1", id, "tier=3");
    assertThat(reached(as("writer", 1), "tier=3")).isEqualTo(1);
    return member;
  }

  private void aClientWithFreshTokensOutlivesEachOfThem() {
    List<Event> events = new CopyOnWriteArrayList<>();
    subscribe(with(() -> issuer.token("reader:3", "earshot", 3), 0), "tier=9", events::add);

    await().until(() -> events.stream().filter(Event::hasReady).count() > 1);

    EarshotClient writer = as("writer", 1);
    await().until(() -> reached(writer, "tier=9") == 1);
  }

  private void assertNoSecretLeaked(LocalCluster cluster) throws IOException {
    as("admin", 0).publish(Message.newBuilder().setTopic("the-last-on-0").build());
    as("admin", 1).publish(Message.newBuilder().setTopic("the-last-on-1").build());
    await()
        .untilAsserted(
            () ->
                assertThat(collector.everything())
                    .contains("may not publish", "string_value: \"the-last-on-0")
                    .contains("string_value: \"the-last-on-1"));
    List<String> secrets = new ArrayList<>(issuer.secrets());
    secrets.add(Files.readAllLines(certificates.dir().resolve("tls.key")).get(2));

    assertThat(collector.everything()).doesNotContain(secrets);
    for (ClusterProcess process : cluster.processes()) {
      assertThat(Files.readString(process.log())).isNotEmpty().doesNotContain(secrets);
    }
  }

  private void updateThroughSecondPeer(String subject, String id, String attribute)
      throws IOException {
    var headers = new Metadata();
    headers.put(
        Metadata.Key.of("authorization", Metadata.ASCII_STRING_MARSHALLER),
        "Bearer " + issuer.token(subject));
    var request = UpdateMemberRequest.newBuilder().setSpace("shop").setMemberId(id);
    MessagingServiceGrpc.newBlockingStub(dial(trust()))
        .withInterceptors(MetadataUtils.newAttachHeadersInterceptor(headers))
        .updateMember(request.addAttributes(attribute).build());
  }

  private TlsChannelCredentials.Builder trust() throws IOException {
    return TlsChannelCredentials.newBuilder().trustManager(certificates.caFile().toFile());
  }

  private ManagedChannel dial(TlsChannelCredentials.Builder tls) {
    ManagedChannel channel = Grpc.newChannelBuilder(fixture.peer(1).address(), tls.build()).build();
    rig.<AutoCloseable>closeLater(channel::shutdownNow);
    return channel;
  }

  private EarshotClient as(String subject, int peer) {
    String token = issuer.token(subject);
    return with(() -> token, peer);
  }

  private EarshotClient with(Supplier<String> tokens, int peer) {
    return fixture.connect(
        EarshotClient.builder(List.of(fixture.peer(peer).address()))
            .token(tokens)
            .openTelemetry(collector.telemetry()));
  }

  private static Subscription subscribe(
      EarshotClient client, String attribute, Consumer<Event> events) {
    return client.subscribe(
        SubscribeRequest.newBuilder().setSpace("shop").addAttributes(attribute).build(), events);
  }

  private static long reached(EarshotClient client, String audience) {
    var request = PublishRequest.newBuilder().setSpace("shop").setWait(true);
    return client
        .publish(request.setMessage(Message.newBuilder().setAudience(audience)).build())
        .getDelivered();
  }
}
