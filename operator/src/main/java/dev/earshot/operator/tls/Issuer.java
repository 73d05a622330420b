package dev.earshot.operator.tls;

import dev.earshot.kit.tls.TlsFiles;
import dev.earshot.operator.kube.Api;
import dev.earshot.pki.Authority;
import dev.earshot.pki.Credential;
import dev.earshot.pki.Pem;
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
 * Keeps the cluster's Secret valid. A new CA is first trusted, an overlap later it signs, and
 * another overlap later the old one goes. All state is in the Secrets, so any replica may do this.
 */
final class Issuer {
  /** Holds the newest CA and its key. No pod mounts it. */
  static final String CA_SECRET = "earshot-ca-key";

  private static final String CA_ADDED = "earshot.dev/ca-added";
  private static final String NAMES = "earshot.dev/names";

  private final Api api;
  private final Secrets secrets;
  private final Policy policy;

  Issuer(Api api, Policy policy) {
    this.api = api;
    this.secrets = new Secrets(api);
    this.policy = policy;
  }

  /** The Secret is read before the CA, so a write that rests on an outdated CA fails. */
  Secret maintain(Secret secret) {
    Authority newest = authority();
    TlsFiles files = Secrets.files(secret);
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

  private Authority authority() {
    Secret secret = secrets.get(CA_SECRET);
    TlsFiles files = Secrets.files(secret);
    return readable(() -> new Authority(credential(files)))
        .filter(authority -> !isDue(authority.certificate()))
        .orElseGet(() -> createAuthority(secret));
  }

  private Authority createAuthority(Secret secret) {
    var authority = Authority.create("Earshot CA " + api.now(), api.now(), policy.caLifetime());
    Credential own = authority.credential();
    secrets.write(
        secret,
        Map.of(TlsFiles.CERTIFICATE, own.certificatePem(), TlsFiles.KEY, own.keyPem()),
        Map.of());
    api.inform(secret, "Issued", "a new CA, until " + own.certificate().getNotAfter().toInstant());
    return authority;
  }

  private Secret issue(Secret secret, Authority signer, List<X509Certificate> trusted) {
    Credential own = signer.issue("earshot", policy.names(), api.now(), policy.lifetime());
    Map<String, String> texts =
        Map.of(
            TlsFiles.CERTIFICATE, own.certificatePem(),
            TlsFiles.KEY, own.keyPem(),
            TlsFiles.AUTHORITIES, Pem.of(trusted));
    Secret written = secrets.write(secret, texts, Map.of(NAMES, names()));
    Instant expiry = own.certificate().getNotAfter().toInstant();
    api.inform(secret, "Issued", "a new certificate, until " + expiry);
    return written;
  }

  private Secret trust(
      Secret secret, List<X509Certificate> trusted, Map<String, String> annotations, String news) {
    Secret written =
        secrets.write(secret, Map.of(TlsFiles.AUTHORITIES, Pem.of(trusted)), annotations);
    api.inform(secret, "TrustChanged", news);
    return written;
  }

  private String names() {
    return String.join(",", policy.names());
  }

  /** After two thirds of its life, or of the lifetime now wanted if that is shorter. */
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
    return certificate.getNotBefore().toInstant().plus(Authority.BACKDATING);
  }

  private static List<X509Certificate> including(List<X509Certificate> trusted, Authority ca) {
    List<X509Certificate> all = new ArrayList<>(trusted);
    all.remove(ca.certificate());
    all.add(ca.certificate());
    return all;
  }

  private static Credential credential(TlsFiles files) {
    return new Credential(files.chain().get(0), files.privateKey());
  }

  private static <T> Optional<T> readable(Supplier<T> parser) {
    try {
      return Optional.of(parser.get());
    } catch (IllegalArgumentException emptyOrDamaged) {
      return Optional.empty();
    }
  }
}
