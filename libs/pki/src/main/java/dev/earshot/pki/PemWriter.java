package dev.earshot.pki;

import java.io.IOException;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import java.util.List;
import org.bouncycastle.openssl.jcajce.JcaPEMWriter;
import org.bouncycastle.util.io.pem.PemObject;

/** Writes certificates and private keys as PEM text. */
public final class PemWriter {
  private PemWriter() {}

  public static String of(List<X509Certificate> certificates) {
    return write(certificates);
  }

  /** Writes the key in PKCS#8. */
  static String of(PrivateKey key) {
    return write(List.of(new PemObject("PRIVATE KEY", key.getEncoded())));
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
