package dev.earshot.operator.tls;

import java.time.Duration;
import java.util.List;

/**
 * The names and lifetimes of the certificates that the operator issues.
 *
 * @param names the certificate's DNS names and IP addresses
 * @param caOverlap how long a change to the CAs is given to reach every pod and client
 */
public record CertificatePolicy(
    List<String> names, Duration lifetime, Duration caLifetime, Duration caOverlap) {
  public CertificatePolicy {
    // Renewal starts with a third of the lifetime left, and may have to wait out one overlap for a
    // new CA.
    if (caOverlap.multipliedBy(4).compareTo(lifetime) > 0) {
      throw new IllegalArgumentException(
          "the CAs' overlap may be at most a quarter of the certificate's lifetime");
    }
    if (caLifetime.compareTo(lifetime) < 0) {
      throw new IllegalArgumentException("the CA's lifetime must be at least the certificate's");
    }
  }
}
