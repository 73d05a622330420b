package dev.earshot.pki;

import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import java.util.List;

/** A certificate and its private key. */
public record CertificateAndKey(X509Certificate certificate, PrivateKey key) {

  public String certificatePem() {
    return PemWriter.of(List.of(certificate));
  }

  public String keyPem() {
    return PemWriter.of(key);
  }

  @Override
  public String toString() {
    return certificate.getSubjectX500Principal().getName();
  }
}
