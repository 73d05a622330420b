package dev.earshot.kit.tls;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.List;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509TrustManager;

/** The CAs of one file. A refusal says in plain words what is wrong with the certificate. */
record Authorities(String file, X509TrustManager pkix) {
  static Authorities parse(String file, String pem) {
    try {
      KeyStore anchors = KeyStore.getInstance(KeyStore.getDefaultType());
      anchors.load(null, null);
      for (X509Certificate anchor : certificates(file, pem)) {
        anchors.setCertificateEntry(String.valueOf(anchors.size()), anchor);
      }
      var factory = TrustManagerFactory.getInstance("PKIX");
      factory.init(anchors);
      return new Authorities(file, (X509TrustManager) factory.getTrustManagers()[0]);
    } catch (GeneralSecurityException | IOException e) {
      throw new IllegalArgumentException("cannot use " + file + ": " + e.getMessage(), e);
    }
  }

  static List<X509Certificate> certificates(String file, String pem) {
    String problem = file + " holds no PEM certificate, or a damaged one";
    try {
      List<X509Certificate> found =
          CertificateFactory.getInstance("X.509")
              .generateCertificates(new ByteArrayInputStream(pem.getBytes(UTF_8)))
              .stream()
              .map(X509Certificate.class::cast)
              .toList();
      if (found.isEmpty()) {
        throw new IllegalArgumentException(problem);
      }
      return found;
    } catch (CertificateException e) {
      throw new IllegalArgumentException(problem, e);
    }
  }

  static String describe(X509Certificate certificate) {
    return "the certificate \"%s\" from \"%s\""
        .formatted(certificate.getSubjectX500Principal(), certificate.getIssuerX500Principal())
        .replaceAll("\\p{Cntrl}", "?");
  }

  List<X509Certificate> anchors() {
    return List.of(pkix.getAcceptedIssuers());
  }

  void checkClient(X509Certificate[] chain) throws CertificateException {
    try {
      pkix.checkClientTrusted(chain, chain[0].getPublicKey().getAlgorithm());
    } catch (CertificateException e) {
      throw explain(chain[0], e);
    }
  }

  void checkServer(X509Certificate[] chain) throws CertificateException {
    try {
      // What TLS 1.3 calls its key exchange. The key has to be good for signing.
      pkix.checkServerTrusted(chain, "UNKNOWN");
    } catch (CertificateException e) {
      throw explain(chain[0], e);
    }
  }

  private CertificateException explain(X509Certificate leaf, CertificateException failure) {
    Instant now = Instant.now();
    String why;
    if (now.isAfter(leaf.getNotAfter().toInstant())) {
      why = "expired at " + leaf.getNotAfter().toInstant();
    } else if (now.isBefore(leaf.getNotBefore().toInstant())) {
      why = "is not valid before " + leaf.getNotBefore().toInstant();
    } else if (failure.getCause() != null) {
      why = "is not signed by a valid chain from a CA in " + file;
    } else {
      why = "may not be used so: " + failure.getMessage();
    }
    return new CertificateException(describe(leaf) + " " + why, failure);
  }
}
