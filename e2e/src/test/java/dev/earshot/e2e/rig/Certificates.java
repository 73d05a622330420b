package dev.earshot.e2e.rig;

import dev.earshot.pki.CertificateAndKey;
import dev.earshot.pki.CertificateAuthority;
import dev.earshot.pki.PemWriter;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Map;

/** A folder for {@code earshot.tls.dir}, which changes as the kubelet changes a Secret's volume. */
public record Certificates(Path dir, CertificateAuthority authority) {
  public static final String IDENTITY = "earshot.earshot.internal";
  private static final Duration LIFETIME = Duration.ofDays(1);

  /** Makes a CA and the cluster's certificate. */
  public static Certificates in(Path dir) {
    var certificates = new Certificates(dir, newAuthority("test CA"));
    certificates.install(ofCluster(certificates.authority), certificates.authority);
    return certificates;
  }

  public static CertificateAuthority newAuthority(String name) {
    return CertificateAuthority.create(name, Instant.now(), LIFETIME);
  }

  public static CertificateAndKey ofCluster(CertificateAuthority signer) {
    return signer.issue("cluster", List.of(IDENTITY, "127.0.0.1"), Instant.now(), LIFETIME);
  }

  public static CertificateAndKey ofClient(CertificateAuthority signer, String name) {
    return signer.issue(name, List.of(), Instant.now(), LIFETIME);
  }

  public Path caFile() {
    return dir.resolve("ca.crt");
  }

  public void install(CertificateAndKey own, CertificateAuthority... trusted) {
    String authorities =
        PemWriter.of(Arrays.stream(trusted).map(CertificateAuthority::certificate).toList());
    KubeletVolume.write(
        dir,
        Map.of("tls.crt", own.certificatePem(), "tls.key", own.keyPem(), "ca.crt", authorities));
  }
}
