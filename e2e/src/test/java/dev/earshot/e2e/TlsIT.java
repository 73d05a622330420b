package dev.earshot.e2e;

import static dev.earshot.e2e.rig.Certificates.newAuthority;
import static dev.earshot.e2e.rig.Certificates.ofClient;
import static dev.earshot.e2e.rig.Certificates.ofCluster;
import static dev.earshot.e2e.rig.RefusalAssertions.assertRefused;
import static dev.earshot.e2e.rig.Waiting.await;
import static io.grpc.Status.Code.PERMISSION_DENIED;
import static io.grpc.Status.Code.UNAUTHENTICATED;
import static io.grpc.Status.Code.UNAVAILABLE;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.client.EarshotClient;
import dev.earshot.e2e.rig.Certificates;
import dev.earshot.e2e.rig.ClusterRig;
import dev.earshot.e2e.rig.Http;
import dev.earshot.e2e.rig.InternalCall;
import dev.earshot.e2e.rig.Messages;
import dev.earshot.e2e.rig.SpaceFixture;
import dev.earshot.e2e.rig.Waiting;
import dev.earshot.local.ClusterProcess;
import dev.earshot.local.LocalCluster;
import dev.earshot.local.SupportingService;
import dev.earshot.pki.CertificateAndKey;
import dev.earshot.pki.CertificateAuthority;
import dev.earshot.v1.Event;
import dev.earshot.v1.SubscribeRequest;
import io.grpc.Status;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class TlsIT {
  @RegisterExtension final ClusterRig rig = new ClusterRig();
  @TempDir Path dir;

  /** One test for many checks, as a cluster with TLS takes long to start. */
  @Test
  void strangersAreRefusedAndCertificatesChangeUnderTraffic() throws Exception {
    Certificates files = Certificates.in(dir.resolve("tls"));
    LocalCluster cluster = rig.ownCluster(LocalCluster.builder().peers(2).tls(files.dir()));
    SpaceFixture fixture = rig.start(cluster);
    fixture.subscribeOnEach(fixture.peers());
    fixture.startTraffic(fixture.on(0), Messages::live);
    fixture.startTraffic(fixture.on(1), Messages::retained);

    clientsAreToldWhatIsWrong(fixture.peer(0), files);
    onlyTheClustersCertificateOpensInternalServices(cluster, files);

    CertificateAuthority next = newAuthority("next CA");
    CertificateAndKey renewed = ofCluster(next);
    files.install(new CertificateAndKey(renewed.certificate(), ofCluster(next).key()), next);
    awaitLog(cluster.processes(), "stay in use: tls.key is not the key of tls.crt");
    files.install(ofCluster(files.authority()), files.authority(), next);
    awaitReloads(cluster, 1);
    files.install(renewed, next);
    awaitReloads(cluster, 2);
    fixture.letTrafficFlow(20);
    rig.report(fixture.settle().toString());

    // The peers' channels are older than the certificate that the cache now demands.
    cluster.service(SupportingService.SYNC_CACHE).restart();
    await("the cache")
        .ignoreExceptions()
        .until(() -> fixture.receipt(fixture.on(0), Messages.retained()).getComplete());
    assertThat(InternalCall.to(fixture.peer(0), files).with(ofCluster(files.authority())))
        .as("a certificate of the old CA, which its holder is no longer asked for")
        .isEqualTo(UNAUTHENTICATED);
    assertThat(Http.metric(List.of(fixture.peer(0)), "earshot_tls_expiry_timestamp_seconds"))
        .isEqualTo(next.certificate().getNotAfter().toInstant().getEpochSecond());
  }

  @Test
  void aPeerOfAnotherCaOrWithoutTlsCannotJoin() throws Exception {
    Certificates files = Certificates.in(dir.resolve("tls"));
    LocalCluster cluster = rig.ownCluster(LocalCluster.builder().peers(1).tls(files.dir())).start();
    Certificates foreign = new Certificates(dir.resolve("foreign"), newAuthority("foreign CA"));
    foreign.install(ofCluster(foreign.authority()), foreign.authority(), files.authority());

    ClusterProcess stranger =
        cluster.addPeer().property("earshot.tls.dir", foreign.dir().toString()).start();
    ClusterProcess plain = cluster.addPeer().property("earshot.tls.dir", "").start();

    awaitLog(List.of(stranger), "it refuses this process's certificate");
    awaitLog(List.of(plain), "when it uses TLS and this process does not");
    awaitLog(List.of(cluster.service(SupportingService.SPACE_DIRECTORY)), "from \"CN=foreign CA\"");
    assertThat(cluster.peer(0).get("/v1/spaces/default/overlay").orElseThrow())
        .doesNotContain(stranger.name(), plain.name());
  }

  /** The address is one for documentation, so nothing could listen even if the check failed. */
  @Test
  void aServiceDoesNotStartOffLoopbackWithoutTls() throws Exception {
    LocalCluster cluster = rig.ownCluster(LocalCluster.builder().peers(0));
    cluster.services().forEach(process -> process.property("earshot.host", "192.0.2.1").start());

    for (ClusterProcess service : cluster.services()) {
      assertThat(service.onExit().get(90, SECONDS)).isNotZero();
      assertThat(service.logTail()).contains("without mutual TLS", "earshot.insecure=true");
      Files.delete(service.log());
    }
  }

  @Test
  void twoHundredClientsWhosePeerIsKilledAreBackWithinFifteenSeconds() {
    int clients = 200;
    Certificates files = Certificates.in(dir.resolve("tls"));
    SpaceFixture fixture =
        rig.start(rig.ownCluster(LocalCluster.builder().peers(3).tls(files.dir())));
    ClusterProcess doomed = fixture.peer(0);
    CountDownLatch moved = new CountDownLatch(clients);
    for (int i = 0; i < clients; i++) {
      fixture
          .roamingFrom(doomed)
          .subscribe(
              SubscribeRequest.getDefaultInstance(),
              event -> {
                if (isReadyElsewhere(event, doomed)) {
                  moved.countDown();
                }
              });
    }
    assertThat(moved.getCount()).isEqualTo(clients);

    Duration took =
        Waiting.timed(
            () -> {
              doomed.kill();
              await("every client").until(() -> moved.getCount() == 0);
            });

    rig.report(clients + " clients were ready again after " + took.toMillis() + " ms");
    fixture.assertReaches(clients, fixture.on(1), Messages.live());
    assertThat(took).isLessThan(Duration.ofSeconds(15));
  }

  private static boolean isReadyElsewhere(Event event, ClusterProcess first) {
    return event.hasReady() && !event.getReady().getPeer().equals(first.name());
  }

  private void clientsAreToldWhatIsWrong(ClusterProcess peer, Certificates files) {
    List<String> address = List.of(peer.address());
    Path otherCa = Certificates.in(dir.resolve("other")).caFile();
    assertRefused(UNAVAILABLE, "it speaks only TLS", EarshotClient.builder(address)::connect);
    assertRefused(
        UNAVAILABLE, "not signed by a CA in", EarshotClient.builder(address).tls(otherCa)::connect);
    assertRefused(
        UNAVAILABLE,
        "is for another name",
        EarshotClient.builder(address).tls(files.caFile()).tlsServerName("other")::connect);
  }

  private void onlyTheClustersCertificateOpensInternalServices(
      LocalCluster cluster, Certificates files) throws Exception {
    List<ClusterProcess> processes = new ArrayList<>(cluster.services());
    processes.add(cluster.peer(0));
    CertificateAndKey client = ofClient(files.authority(), Certificates.IDENTITY);
    CertificateAndKey foreign = ofCluster(newAuthority("test CA"));
    for (ClusterProcess process : processes) {
      InternalCall call = InternalCall.to(process, files);
      assertThat(call.with(null)).as("no certificate").isEqualTo(UNAUTHENTICATED);
      assertThat(call.with(client)).as("a client's").isEqualTo(PERMISSION_DENIED);
      assertThat(call.with(foreign)).as("a foreign one").isEqualTo(UNAVAILABLE);
      assertThat(call.with(ofCluster(files.authority())))
          .as("the cluster's, which gets as far as the protocol check")
          .isEqualTo(Status.Code.FAILED_PRECONDITION);
    }
    awaitLog(processes, "is not signed by a valid chain from a CA in ca.crt");
  }

  private static void awaitReloads(LocalCluster cluster, int each) {
    for (ClusterProcess process : cluster.processes()) {
      await("a reload in " + process)
          .until(() -> Files.readString(process.log()).split("Reloaded ", -1).length > each);
    }
  }

  private static void awaitLog(List<ClusterProcess> processes, String text) {
    for (ClusterProcess process : processes) {
      await(text + " in " + process).until(() -> Files.readString(process.log()).contains(text));
    }
  }
}
