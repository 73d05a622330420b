package dev.earshot.e2e.rig;

import dev.earshot.pki.Authority;
import dev.earshot.pki.Credential;
import dev.earshot.pki.Pem;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Map;

/** A folder for {@code earshot.tls.dir}, which changes as the kubelet changes a Secret's volume. */
public record Certificates(Path dir, Authority authority) {
  public static final String IDENTITY = "earshot.earshot.internal";
  private static final Duration LIFETIME = Duration.ofDays(1);

  /** Makes a CA and the cluster's certificate. */
  public static Certificates in(Path dir) {
    var certificates = new Certificates(dir, newAuthority("test CA"));
    certificates.install(ofCluster(certificates.authority), certificates.authority);
    return certificates;
  }

  public static Authority newAuthority(String name) {
    return Authority.create(name, Instant.now(), LIFETIME);
  }

  public static Credential ofCluster(Authority signer) {
    return signer.issue("cluster", List.of(IDENTITY, "127.0.0.1"), Instant.now(), LIFETIME);
  }

  public static Credential ofClient(Authority signer, String name) {
    return signer.issue(name, List.of(), Instant.now(), LIFETIME);
  }

  public Path caFile() {
    return dir.resolve("ca.crt");
  }

  public void install(Credential own, Authority... trusted) {
    String authorities = Pem.of(Arrays.stream(trusted).map(Authority::certificate).toList());
    KubeletVolume.write(
        dir,
        Map.of("tls.crt", own.certificatePem(), "tls.key", own.keyPem(), "ca.crt", authorities));
  }
}
