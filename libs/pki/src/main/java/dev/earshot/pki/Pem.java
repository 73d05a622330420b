package dev.earshot.pki;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.StringReader;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.security.PrivateKey;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.util.List;
import org.bouncycastle.asn1.pkcs.PrivateKeyInfo;
import org.bouncycastle.openssl.PEMKeyPair;
import org.bouncycastle.openssl.PEMParser;
import org.bouncycastle.openssl.jcajce.JcaPEMKeyConverter;
import org.bouncycastle.openssl.jcajce.JcaPEMWriter;
import org.bouncycastle.util.io.pem.PemObject;

/** The text form of certificates and keys. Bad text is an {@link IllegalArgumentException}. */
public final class Pem {
  private Pem() {}

  public static String of(List<X509Certificate> certificates) {
    return write(certificates);
  }

  /** In PKCS#8. */
  static String of(PrivateKey key) {
    return write(List.of(new PemObject("PRIVATE KEY", key.getEncoded())));
  }

  /** At least one. */
  public static List<X509Certificate> certificates(String pem) {
    try {
      List<X509Certificate> found =
          CertificateFactory.getInstance("X.509")
              .generateCertificates(new ByteArrayInputStream(pem.getBytes(UTF_8)))
              .stream()
              .map(X509Certificate.class::cast)
              .toList();
      if (found.isEmpty()) {
        throw new IllegalArgumentException("there is no certificate");
      }
      return found;
    } catch (CertificateException e) {
      throw new IllegalArgumentException("a certificate is malformed", e);
    }
  }

  static PrivateKey key(String pem) {
    try (var parser = new PEMParser(new StringReader(pem))) {
      Object read = parser.readObject();
      if ((read instanceof PEMKeyPair pair ? pair.getPrivateKeyInfo() : read)
          instanceof PrivateKeyInfo key) {
        return new JcaPEMKeyConverter().getPrivateKey(key);
      }
      throw new IllegalArgumentException("there is no private key");
    } catch (IOException | IllegalStateException e) {
      throw new IllegalArgumentException("the private key is malformed", e);
    }
  }

  private static String write(List<?> objects) {
    var text = new StringWriter();
    try (var writer = new JcaPEMWriter(text)) {
      for (Object object : objects) {
        writer.writeObject(object);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return text.toString();
  }
}
