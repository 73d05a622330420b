package dev.earshot.operator.tls;

import static java.time.Duration.ofDays;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.earshot.operator.FakeCluster;
import dev.earshot.pki.CertificateAndKey;
import dev.earshot.pki.CertificateAuthority;
import dev.earshot.rpc.tls.TlsCredentials;
import dev.earshot.rpc.tls.TlsFiles;
import io.fabric8.kubernetes.api.model.ConfigMap;
import io.fabric8.kubernetes.api.model.ConfigMapBuilder;
import io.fabric8.kubernetes.api.model.ObjectMeta;
import io.fabric8.kubernetes.api.model.ObjectMetaBuilder;
import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.api.model.SecretBuilder;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class CertificateRefresherTest {
  private static final String SECRET = "earshot-tls";
  private static final String IDENTITY = "test.earshot.internal";
  private static final CertificatePolicy POLICY = policy(IDENTITY);

  @RegisterExtension final FakeCluster cluster = new FakeCluster();

  private final TlsSecrets secrets = new TlsSecrets(cluster.api);

  @BeforeEach
  void install() {
    cluster.api.create(new SecretBuilder().withMetadata(named(SECRET)).build());
    cluster.api.create(
        new SecretBuilder().withMetadata(named(CertificateIssuer.CA_SECRET)).build());
    cluster.api.create(new ConfigMapBuilder().withMetadata(named("earshot-ca")).build());
  }

  @Test
  void issuesAndPublishesOnceAndThenWritesNothing() {
    try (var certificates = CertificateRefresher.follow(cluster.api, source(POLICY))) {
      assertThat(certificates.get().expiry()).isEqualTo(cluster.api.now().plus(ofDays(12)));
      assertThat(published()).isEqualTo(files().authorities());
      assertThat(cluster.writesDuring(certificates::refresh)).isZero();
    }
  }

  /** Any two processes, of which one lags by less than the overlap, must accept each other. */
  @Test
  @Tag("slow")
  void renewalAndANewCaNeverPartTwoProcesses() {
    List<TlsFiles> days = new ArrayList<>();
    for (int day = 0; day < 32; day++) {
      TlsFiles today = maintain(POLICY);
      days.add(today);
      assertThat(leaf(today).getNotAfter()).isAfter(cluster.api.now().plus(ofDays(1)));
      for (TlsFiles lagging : days.subList(Math.max(0, day - 2), day + 1)) {
        assertThat(trusts(today, lagging) && trusts(lagging, today)).as("day %d", day).isTrue();
      }
      cluster.pass(ofDays(1));
    }

    TlsFiles last = days.get(days.size() - 1);
    assertThat(trusts(last, days.get(0))).isFalse();
    assertThat(last.anchors()).hasSize(1);
  }

  @Test
  void anEmptiedCaIsReplacedWithoutABreakAndANewNameAtOnce() {
    TlsFiles first = maintain(POLICY);
    TlsFiles renamed = maintain(policy(IDENTITY, "example.test"));
    assertThat(leaf(renamed).toString()).contains("example.test");
    assertThat(renamed.authorities()).isEqualTo(first.authorities());

    cluster.patch(Secret.class, CertificateIssuer.CA_SECRET, "data: null");

    TlsFiles both = maintain(POLICY);
    assertThat(both.anchors()).hasSize(2);
    assertThat(maintain(POLICY)).isEqualTo(both);
  }

  @Test
  void anotherIssuersSecretIsOnlyReadAndABadOneIsNotTakenUp() {
    CertificateAuthority ca = CertificateAuthority.create("theirs", Instant.now(), ofDays(1));
    fill(ca, ca.issue("theirs", List.of(IDENTITY), Instant.now(), ofDays(1)));
    TlsFiles theirs = files();
    try (var certificates = CertificateRefresher.follow(cluster.api, source(null))) {
      TlsCredentials good = certificates.get();
      assertThat(files()).isEqualTo(theirs);

      CertificateAuthority other = CertificateAuthority.create("other", Instant.now(), ofDays(1));
      fill(other, other.issue("nameless", List.of(), Instant.now(), ofDays(1)));
      certificates.refresh();

      assertThat(certificates.get()).isSameAs(good);
      assertThat(published()).isEqualTo(theirs.authorities());
    }
  }

  @Test
  void anOverlapThatACertificateCouldNotOutlastIsRefused() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> new CertificatePolicy(List.of(), ofDays(3), ofDays(30), ofDays(1)));
  }

  @Test
  void aKeyThatIsNotItsCertificatesIsReplaced() {
    maintain(POLICY);
    String stray =
        CertificateAuthority.create("stray", Instant.now(), ofDays(1)).credential().keyPem();
    for (String name : List.of(SECRET, CertificateIssuer.CA_SECRET)) {
      secrets.write(secrets.get(name), Map.of("tls.key", stray), Map.of());
    }

    TlsFiles mended = maintain(POLICY);

    assertThat(mended.key()).isNotEqualTo(stray);
    assertThat(trusts(mended, mended)).isTrue();
  }

  private void fill(CertificateAuthority ca, CertificateAndKey own) {
    Map<String, String> texts =
        Map.of(
            "tls.crt", own.certificatePem(),
            "tls.key", own.keyPem(),
            "ca.crt", ca.credential().certificatePem());
    secrets.write(secrets.get(SECRET), texts, Map.of());
  }

  private TlsFiles maintain(CertificatePolicy policy) {
    return TlsSecrets.files(
        new CertificateIssuer(cluster.api, policy).maintain(secrets.get(SECRET)));
  }

  private TlsFiles files() {
    return TlsSecrets.files(secrets.get(SECRET));
  }

  private String published() {
    return cluster.get(ConfigMap.class, CertificateRefresher.CA_CONFIG_MAP).getData().get("ca.crt");
  }

  private static boolean trusts(TlsFiles judge, TlsFiles other) {
    return judge.anchors().stream()
        .anyMatch(
            ca -> new CertificateAuthority(new CertificateAndKey(ca, null)).hasSigned(leaf(other)));
  }

  private static X509Certificate leaf(TlsFiles files) {
    return files.chain().get(0);
  }

  private static CertificatePolicy policy(String... names) {
    return new CertificatePolicy(List.of(names), ofDays(12), ofDays(34), ofDays(3));
  }

  private static CertificateRefresher.Source source(CertificatePolicy policy) {
    return new CertificateRefresher.Source(SECRET, IDENTITY, Optional.ofNullable(policy));
  }

  private static ObjectMeta named(String name) {
    return new ObjectMetaBuilder().withName(name).build();
  }
}
