package dev.earshot.operator.tls;

import dev.earshot.operator.kube.KubernetesApi;
import dev.earshot.pki.CertificateAndKey;
import dev.earshot.pki.CertificateAuthority;
import dev.earshot.pki.PemWriter;
import dev.earshot.rpc.tls.TlsFiles;
import io.fabric8.kubernetes.api.model.Secret;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.time.format.DateTimeParseException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;

/**
 * Issues and renews the cluster's certificate and CA. A CA is rotated in three steps, an overlap
 * apart: the new one is trusted, then it signs, and then the old one is dropped. All state is in
 * the Secrets, so any replica may do this.
 */
final class CertificateIssuer {
  /** Holds the newest CA and its key. No pod mounts it. */
  static final String CA_SECRET = "earshot-ca-key";

  private static final String CA_ADDED = "earshot.dev/ca-added";
  private static final String NAMES = "earshot.dev/names";

  private final KubernetesApi api;
  private final TlsSecrets secrets;
  private final CertificatePolicy policy;

  CertificateIssuer(KubernetesApi api, CertificatePolicy policy) {
    this.api = api;
    this.secrets = new TlsSecrets(api);
    this.policy = policy;
  }

  /**
   * Takes the next step that is due, if any. The caller read the Secret before this reads the CA,
   * so a write based on an outdated CA fails on the Secret's version.
   */
  Secret maintain(Secret secret) {
    CertificateAuthority newest = authority();
    TlsFiles files = TlsSecrets.files(secret);
    List<X509Certificate> trusted = readable(files::anchors).orElse(List.of());
    Optional<X509Certificate> present =
        readable(() -> credential(files).certificate())
            .filter(certificate -> api.now().isBefore(certificate.getNotAfter().toInstant()));
    if (present.isEmpty() || trusted.isEmpty()) {
      return issue(secret, newest, including(trusted, newest));
    }
    if (!trusted.contains(newest.certificate())) {
      Map<String, String> added = Map.of(CA_ADDED, api.timestamp());
      return trust(secret, including(trusted, newest), added, "the new CA is now trusted");
    }
    X509Certificate certificate = present.get();
    if (!newest.hasSigned(certificate)) {
      return hasOverlapped(caAdded(secret)) ? issue(secret, newest, trusted) : secret;
    }
    if (isDue(certificate) || !names().equals(secret.getMetadata().getAnnotations().get(NAMES))) {
      return issue(secret, newest, trusted);
    }
    if (trusted.size() > 1 && hasOverlapped(issued(certificate))) {
      return trust(secret, List.of(newest.certificate()), Map.of(), "the old CA is now dropped");
    }
    return secret;
  }

  private CertificateAuthority authority() {
    Secret secret = secrets.get(CA_SECRET);
    TlsFiles files = TlsSecrets.files(secret);
    return readable(() -> new CertificateAuthority(credential(files)))
        .filter(authority -> !isDue(authority.certificate()))
        .orElseGet(() -> createAuthority(secret));
  }

  private CertificateAuthority createAuthority(Secret secret) {
    var authority =
        CertificateAuthority.create("Earshot CA " + api.now(), api.now(), policy.caLifetime());
    CertificateAndKey own = authority.credential();
    secrets.write(
        secret,
        Map.of(TlsFiles.CERTIFICATE, own.certificatePem(), TlsFiles.KEY, own.keyPem()),
        Map.of());
    api.inform(secret, "Issued", "a new CA, until " + own.certificate().getNotAfter().toInstant());
    return authority;
  }

  private Secret issue(Secret secret, CertificateAuthority signer, List<X509Certificate> trusted) {
    CertificateAndKey own = signer.issue("earshot", policy.names(), api.now(), policy.lifetime());
    Map<String, String> texts =
        Map.of(
            TlsFiles.CERTIFICATE, own.certificatePem(),
            TlsFiles.KEY, own.keyPem(),
            TlsFiles.AUTHORITIES, PemWriter.of(trusted));
    Secret written = secrets.write(secret, texts, Map.of(NAMES, names()));
    Instant expiry = own.certificate().getNotAfter().toInstant();
    api.inform(secret, "Issued", "a new certificate, until " + expiry);
    return written;
  }

  private Secret trust(
      Secret secret, List<X509Certificate> trusted, Map<String, String> annotations, String news) {
    Secret written =
        secrets.write(secret, Map.of(TlsFiles.AUTHORITIES, PemWriter.of(trusted)), annotations);
    api.inform(secret, "TrustChanged", news);
    return written;
  }

  private String names() {
    return String.join(",", policy.names());
  }

  /**
   * Whether to renew: after two thirds of its life, or of the lifetime now configured if that is
   * shorter.
   */
  private boolean isDue(X509Certificate certificate) {
    Duration allowed =
        certificate.getBasicConstraints() < 0 ? policy.lifetime() : policy.caLifetime();
    Duration own = Duration.between(issued(certificate), certificate.getNotAfter().toInstant());
    Duration life = own.compareTo(allowed) < 0 ? own : allowed;
    return !api.now().isBefore(issued(certificate).plus(life.multipliedBy(2).dividedBy(3)));
  }

  private boolean hasOverlapped(Instant since) {
    return !api.now().isBefore(since.plus(policy.caOverlap()));
  }

  private static Instant caAdded(Secret secret) {
    try {
      return Instant.parse(secret.getMetadata().getAnnotations().getOrDefault(CA_ADDED, ""));
    } catch (DateTimeParseException unknown) {
      return Instant.EPOCH;
    }
  }

  private static Instant issued(X509Certificate certificate) {
    return certificate.getNotBefore().toInstant().plus(CertificateAuthority.BACKDATING);
  }

  private static List<X509Certificate> including(
      List<X509Certificate> trusted, CertificateAuthority ca) {
    List<X509Certificate> all = new ArrayList<>(trusted);
    all.remove(ca.certificate());
    all.add(ca.certificate());
    return all;
  }

  private static CertificateAndKey credential(TlsFiles files) {
    return new CertificateAndKey(files.chain().get(0), files.privateKey());
  }

  private static <T> Optional<T> readable(Supplier<T> parser) {
    try {
      return Optional.of(parser.get());
    } catch (IllegalArgumentException emptyOrDamaged) {
      return Optional.empty();
    }
  }
}
