package dev.earshot.runtime.access;

import dev.earshot.model.Refusal;
import java.security.cert.X509Certificate;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * Who makes a request.
 *
 * @param subject the name that grants refer to; empty if the caller was not authenticated
 * @param client the key under which per-client limits count its requests
 */
public record Caller(String subject, String client, Credential credential) {
  /** The subject of whoever holds the cluster's certificate, who is an admin. */
  public static final String CLUSTER = "earshot:cluster";

  /** The token or certificate that proved the subject. */
  public interface Credential {
    /** Why it is no longer valid, or null while it is. */
    @Nullable Refusal whyInvalid();
  }

  /** May do anything on a peer that does not authenticate, and nothing on one that does. */
  public static Caller anonymous(String connection) {
    return new Caller("", connection, () -> null);
  }

  public static Caller of(String subject, Credential credential) {
    if (subject.isEmpty()) {
      throw new Refusal(Refusal.Kind.UNAUTHENTICATED, "the credentials name no subject");
    }
    return new Caller(subject, subject, credential);
  }

  /** For a certificate that TLS has verified. The subject is its name, such as {@code CN=a,O=b}. */
  public static Caller of(X509Certificate certificate) {
    Instant expiry = certificate.getNotAfter().toInstant();
    return of(
        certificate.getSubjectX500Principal().getName(),
        () ->
            Instant.now().isAfter(expiry)
                ? new Refusal(Refusal.Kind.UNAUTHENTICATED, "the certificate expired at " + expiry)
                : null);
  }

  public boolean isAnonymous() {
    return subject.isEmpty();
  }
}
