package dev.earshot.rpc.tls;

import io.vertx.core.buffer.Buffer;
import io.vertx.core.net.PemKeyCertOptions;
import java.io.IOException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.Signature;
import java.security.cert.X509Certificate;
import java.util.List;
import java.util.Objects;
import javax.net.ssl.X509KeyManager;

/** The three PEM texts of a TLS Secret, as cert-manager lays it out. */
public record TlsFiles(String certificate, String key, String authorities) {
  public static final String CERTIFICATE = "tls.crt";
  public static final String KEY = "tls.key";
  public static final String AUTHORITIES = "ca.crt";

  static TlsFiles read(Path dir) {
    return new TlsFiles(
        text(dir.resolve(CERTIFICATE)), text(dir.resolve(KEY)), text(dir.resolve(AUTHORITIES)));
  }

  static String text(Path file) {
    try {
      return CredentialTextReader.read(file);
    } catch (IOException e) {
      throw new IllegalArgumentException(e.getMessage(), e);
    }
  }

  /** This and the next two throw {@link IllegalArgumentException} if the text is unusable. */
  public List<X509Certificate> chain() {
    return TrustedCaCertificates.certificates(CERTIFICATE, certificate);
  }

  public List<X509Certificate> anchors() {
    return TrustedCaCertificates.certificates(AUTHORITIES, authorities);
  }

  /** The key, which is that of the first certificate. */
  public PrivateKey privateKey() {
    PublicKey certified = chain().get(0).getPublicKey();
    PrivateKey own = parseKey(certified.getAlgorithm());
    if (!fits(own, certified)) {
      throw new IllegalArgumentException(KEY + " is not the key of " + CERTIFICATE);
    }
    return own;
  }

  private static boolean fits(PrivateKey own, PublicKey certified) {
    try {
      var signature =
          Signature.getInstance(
              own.getAlgorithm().equals("EC") ? "SHA256withECDSA" : "SHA256withRSA");
      signature.initSign(own);
      byte[] proof = signature.sign();
      signature.initVerify(certified);
      return signature.verify(proof);
    } catch (GeneralSecurityException ofAnotherKind) {
      return false;
    }
  }

  /** The parser's own message is dropped, as it might quote the key. */
  @SuppressWarnings("UnusedException")
  private PrivateKey parseKey(String algorithm) {
    try {
      var pem =
          new PemKeyCertOptions()
              .setCertValue(Buffer.buffer(certificate))
              .setKeyValue(Buffer.buffer(key));
      var keys = (X509KeyManager) pem.getKeyManagerFactory(null).getKeyManagers()[0];
      return Objects.requireNonNull(keys.getPrivateKey(keys.getServerAliases(algorithm, null)[0]));
    } catch (Exception e) {
      throw new IllegalArgumentException(
          KEY + " holds no unencrypted RSA or EC key in PEM (PKCS#1, SEC1 or PKCS#8)");
    }
  }

  @Override
  public String toString() {
    return String.join(", ", CERTIFICATE, KEY, AUTHORITIES);
  }
}
