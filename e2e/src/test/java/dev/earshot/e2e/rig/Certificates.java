package dev.earshot.e2e.rig;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;

import dev.earshot.pki.Authority;
import dev.earshot.pki.Credential;
import dev.earshot.pki.Pem;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;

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
    try {
      Path version = Files.createTempDirectory(Files.createDirectories(dir), "..version");
      Files.writeString(version.resolve("tls.crt"), own.certificatePem());
      Files.writeString(version.resolve("tls.key"), own.keyPem());
      Files.writeString(
          version.resolve("ca.crt"),
          Pem.of(Arrays.stream(trusted).map(Authority::certificate).toList()));
      Path link = Files.createSymbolicLink(dir.resolve("..data_tmp"), version.getFileName());
      Files.move(link, dir.resolve("..data"), ATOMIC_MOVE);
      for (String name : List.of("tls.crt", "tls.key", "ca.crt")) {
        if (!Files.exists(dir.resolve(name), NOFOLLOW_LINKS)) {
          Files.createSymbolicLink(dir.resolve(name), Path.of("..data", name));
        }
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
