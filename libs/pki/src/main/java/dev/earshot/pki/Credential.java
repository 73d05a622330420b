package dev.earshot.pki;

import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import java.util.List;

/** A certificate and its private key. */
public record Credential(X509Certificate certificate, PrivateKey key) {

  public String certificatePem() {
    return Pem.of(List.of(certificate));
  }

  public String keyPem() {
    return Pem.of(key);
  }

  @Override
  public String toString() {
    return certificate.getSubjectX500Principal().getName();
  }
}
