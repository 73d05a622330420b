package dev.earshot.e2e;

import static dev.earshot.e2e.rig.Certificates.newAuthority;
import static dev.earshot.e2e.rig.Certificates.ofClient;
import static dev.earshot.e2e.rig.Certificates.ofCluster;
import static dev.earshot.e2e.rig.OpaxSocket.INTERNAL;
import static dev.earshot.e2e.rig.OpaxSocket.ROOT;
import static dev.earshot.e2e.rig.OpaxSocket.application;
import static dev.earshot.v1.Permission.PERMISSION_PUBLISH;
import static dev.earshot.v1.Permission.PERMISSION_SUBSCRIBE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import dev.earshot.e2e.rig.Certificates;
import dev.earshot.e2e.rig.ClusterRig;
import dev.earshot.e2e.rig.InternalCall;
import dev.earshot.e2e.rig.OpaxSocket;
import dev.earshot.e2e.rig.SpaceFixture;
import dev.earshot.local.ClusterProcess;
import dev.earshot.local.LocalCluster;
import dev.earshot.pki.CertificateAndKey;
import dev.earshot.pki.CertificateAuthority;
import dev.earshot.pki.PemWriter;
import dev.earshot.v1.Grant;
import dev.earshot.v1.Space;
import io.grpc.Status;
import java.net.SocketTimeoutException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class OpaxCertificatesIT {
  private static final String SHOP = "opax://example.org/shop";
  private static final String ORDER = application("", "<order/>");

  @RegisterExtension final ClusterRig rig = new ClusterRig();
  @TempDir Path dir;
  private final CertificateAuthority clients = newAuthority("clients' CA");
  private Certificates files;
  private ClusterProcess peer;

  /** One test for many checks, as a cluster with TLS takes long to start. */
  @Test
  void aClientIsWhoItsCertificateSaysAndMayDoWhatItIsGranted() throws Exception {
    files = Certificates.in(dir.resolve("tls"));
    Path clientCa =
        Files.writeString(dir.resolve("ca.pem"), PemWriter.of(List.of(clients.certificate())));
    LocalCluster cluster = rig.ownCluster(LocalCluster.builder().peers(1).opax(0).tls(files.dir()));
    peer = cluster.peer(0).property("earshot.opax.client-ca-file", clientCa.toString());
    SpaceFixture fixture = rig.start(cluster);
    Space.Builder shop =
        Space.newBuilder()
            .setName("shop")
            .setUri(SHOP)
            .addGrants(Grant.newBuilder().setSubject("CN=till").addPermissions(PERMISSION_PUBLISH))
            .addGrants(
                Grant.newBuilder().setSubject("CN=desk").addPermissions(PERMISSION_SUBSCRIBE));
    fixture.on(0).spaces().create(shop.build());
    var guests = Grant.newBuilder().setSubject("CN=guest").addPermissions(PERMISSION_PUBLISH);
    fixture.on(0).spaces().create(Space.newBuilder().setName("inn").addGrants(guests).build());
    OpaxSocket till = connect(ofClient(clients, "till"));
    OpaxSocket desk = connect(ofClient(clients, "desk"));

    assertThat(desk.ping(SHOP)).isEmpty();
    String order = till.send(SHOP, ORDER);
    assertThat(desk.next().get("uuid")).isEqualTo(order);

    eachNeedsItsGrant(till, desk, order);
    fixture.on(0).spaces().update(shop.removeGrants(1).build(), List.of("grants"));
    assertThat(desk.next().toString()).startsWith("Unknown denied").contains("may not subscribe");
    assertTurnedAway(desk);
    assertTurnedAway(connect(ofClient(clients, "nobody")));

    strangersGetNoFurtherThanTheHandshake();
    for (ClusterProcess process : cluster.processes()) {
      assertThat(InternalCall.to(process, files).with(ofCluster(clients)))
          .as("an internal call with a client's certificate, even one in the cluster's name")
          .isIn(Status.Code.UNAUTHENTICATED, Status.Code.UNAVAILABLE);
    }

    OpaxSocket brief =
        connect(clients.issue("till", List.of(), Instant.now(), Duration.ofSeconds(8)));
    assertThat(brief.next().toString()).startsWith("Unknown denied the certificate expired");
    assertThat(brief.isAtEnd()).isTrue();
  }

  private void eachNeedsItsGrant(OpaxSocket till, OpaxSocket desk, String order) throws Exception {
    String fetch = OpaxSocket.synchronize("get-message", order);
    String spaces = "<Directory type='%sdirectory/type/get-spaces'/>".formatted(ROOT);
    String configure = "<ApplicationConfiguration><Properties/></ApplicationConfiguration>";
    assertDenied(desk, SHOP, ORDER, "\"CN=desk\" may not publish");
    assertDenied(till, SHOP, "<Ping/>", "may not subscribe");
    assertDenied(till, SHOP, fetch, "may not subscribe");
    assertDenied(till, SHOP, configure, "may not administer");
    assertDenied(till, "opax://earshot/default", ORDER, "may not publish");
    assertThat(till.ask(INTERNAL, spaces).items()).containsExactly(SHOP);

    OpaxSocket guest = connect(ofClient(clients, "guest"));
    assertDenied(guest, SHOP, ORDER, "may not see space \"" + SHOP);
    assertDenied(guest, SHOP + "s", ORDER, "may not see space \"" + SHOP);
    assertThat(guest.ask(INTERNAL, spaces).items()).containsExactly("opax://earshot/inn");
  }

  private void strangersGetNoFurtherThanTheHandshake() throws Exception {
    Instant past = Instant.now().minusSeconds(120);
    List<OpaxSocket> strangers =
        List.of(
            rig.closeLater(new OpaxSocket(peer)),
            connect(null),
            connect(ofClient(newAuthority("clients' CA"), "till")),
            connect(clients.issue("till", List.of(), past, Duration.ofSeconds(60))));
    for (OpaxSocket stranger : strangers) {
      assertThatIOException()
          .isThrownBy(() -> stranger.ping(INTERNAL))
          .isNotInstanceOf(SocketTimeoutException.class);
    }
  }

  private static void assertTurnedAway(OpaxSocket client) throws Exception {
    assertThat(client.next().toString())
        .startsWith("Unknown denied")
        .contains("no space has a grant");
    assertThat(client.isAtEnd()).isTrue();
  }

  private static void assertDenied(OpaxSocket client, String space, String body, String text)
      throws Exception {
    assertThat(client.ask(space, body).toString()).startsWith("Unknown denied").contains(text);
  }

  /** Shows no certificate if there is none. */
  private OpaxSocket connect(CertificateAndKey own) throws Exception {
    char[] password = {};
    KeyStore store = KeyStore.getInstance("JKS");
    store.load(null, null);
    store.setCertificateEntry("cluster", files.authority().certificate());
    if (own != null) {
      store.setKeyEntry("own", own.key(), password, new Certificate[] {own.certificate()});
    }
    var keys = KeyManagerFactory.getInstance("SunX509");
    keys.init(store, password);
    var trust = TrustManagerFactory.getInstance("PKIX");
    trust.init(store);
    SSLContext tls = SSLContext.getInstance("TLS");
    tls.init(keys.getKeyManagers(), trust.getTrustManagers(), null);
    return rig.closeLater(new OpaxSocket(peer, tls.getSocketFactory()));
  }
}
