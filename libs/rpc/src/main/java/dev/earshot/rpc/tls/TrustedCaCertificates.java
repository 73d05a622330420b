package dev.earshot.rpc.tls;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509TrustManager;

/**
 * The trusted CAs of one PEM file. A failed check says in plain words what is wrong with the
 * certificate.
 */
public record TrustedCaCertificates(String file, X509TrustManager pkix) {
  private static final Pattern BLOCK =
      Pattern.compile("-----BEGIN CERTIFICATE-----([^-]*)-----END CERTIFICATE-----");
  private static final Pattern EDGE = Pattern.compile("(BEGIN|END) CERTIFICATE-");

  /** Throws {@link IllegalArgumentException} unless the text has certificates, all whole. */
  public static TrustedCaCertificates parse(String file, String pem) {
    try {
      KeyStore anchors = KeyStore.getInstance(KeyStore.getDefaultType());
      anchors.load(null, null);
      for (X509Certificate anchor : certificates(file, pem)) {
        anchors.setCertificateEntry(String.valueOf(anchors.size()), anchor);
      }
      var factory = TrustManagerFactory.getInstance("PKIX");
      factory.init(anchors);
      return new TrustedCaCertificates(file, (X509TrustManager) factory.getTrustManagers()[0]);
    } catch (GeneralSecurityException | IOException e) {
      throw new IllegalArgumentException("cannot use " + file + ": " + e.getMessage(), e);
    }
  }

  /** Finds the blocks itself, as the JDK passes over one that is indented or shares its line. */
  static List<X509Certificate> certificates(String file, String pem) {
    String problem = file + " holds no PEM certificate, or a damaged one";
    List<X509Certificate> found = new ArrayList<>();
    try {
      var factory = CertificateFactory.getInstance("X.509");
      for (Matcher block = BLOCK.matcher(pem); block.find(); ) {
        var der = new ByteArrayInputStream(Base64.getMimeDecoder().decode(block.group(1)));
        found.add((X509Certificate) factory.generateCertificate(der));
      }
    } catch (CertificateException | IllegalArgumentException e) {
      throw new IllegalArgumentException(problem, e);
    }
    if (found.isEmpty() || EDGE.matcher(pem).results().count() != 2L * found.size()) {
      throw new IllegalArgumentException(problem);
    }
    return found;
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
      // The JDK passes "UNKNOWN" as the key exchange of TLS 1.3, which needs a key that may sign.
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
