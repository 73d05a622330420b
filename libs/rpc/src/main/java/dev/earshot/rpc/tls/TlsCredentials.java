package dev.earshot.rpc.tls;

import io.grpc.netty.GrpcSslContexts;
import io.netty.handler.ssl.SslContext;
import java.security.GeneralSecurityException;
import java.security.PrivateKey;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLSocketFactory;
import javax.net.ssl.TrustManager;

/**
 * A private key, its certificate chain and the trusted CAs, checked to be valid for the cluster.
 */
public final class TlsCredentials {
  private static final int DNS_NAME = 2;
  private static final String PROTOCOL = "TLSv1.3";

  private final String identity;
  private final List<X509Certificate> chain;
  private final PrivateKey key;
  private final TrustedCaCertificates authorities;
  private final SslContext outgoing;
  private final SSLSocketFactory sockets;

  private TlsCredentials(TlsFiles files, String identity)
      throws GeneralSecurityException, SSLException {
    this.identity = identity;
    chain = files.chain();
    authorities = TrustedCaCertificates.parse(TlsFiles.AUTHORITIES, files.authorities());
    key = files.privateKey();
    checkClient(chain());
    checkServer(chain());
    var keys = new ReloadingKeyManager(() -> this);
    var trust = new ChainOnlyTrustManager(this::checkServer, authorities::anchors);
    outgoing =
        GrpcSslContexts.forClient()
            .protocols(PROTOCOL)
            .keyManager(keys)
            .trustManager(trust)
            .build();
    SSLContext context = SSLContext.getInstance(PROTOCOL);
    context.init(new KeyManager[] {keys}, new TrustManager[] {trust}, null);
    sockets = context.getSocketFactory();
  }

  /** Throws {@link IllegalArgumentException} unless the cluster would accept these files. */
  public static TlsCredentials parse(TlsFiles files, String identity) {
    try {
      return new TlsCredentials(files, identity);
    } catch (GeneralSecurityException | SSLException e) {
      throw new IllegalArgumentException(e.getMessage(), e);
    }
  }

  /** When the first certificate on the way from this one to its CA expires. */
  public Instant expiry() {
    var top = chain.get(chain.size() - 1).getIssuerX500Principal();
    Stream<Instant> ofIssuer =
        authorities.anchors().stream()
            .filter(anchor -> anchor.getSubjectX500Principal().equals(top))
            .map(TlsCredentials::expiry)
            .max(Comparator.naturalOrder())
            .stream();
    return Stream.concat(chain.stream().map(TlsCredentials::expiry), ofIssuer)
        .min(Comparator.naturalOrder())
        .orElseThrow();
  }

  X509Certificate[] chain() {
    return chain.toArray(X509Certificate[]::new);
  }

  PrivateKey key() {
    return key;
  }

  TrustedCaCertificates authorities() {
    return authorities;
  }

  SslContext outgoing() {
    return outgoing;
  }

  SSLSocketFactory sockets() {
    return sockets;
  }

  /** Passes only the cluster's own certificate. */
  void checkClient(X509Certificate[] theirs) throws CertificateException {
    authorities.checkClient(theirs);
    checkIdentity(theirs[0]);
  }

  private void checkServer(X509Certificate[] theirs) throws CertificateException {
    authorities.checkServer(theirs);
    checkIdentity(theirs[0]);
  }

  /** Neither a wildcard nor the common name will do, as a shared CA may sign those for others. */
  private void checkIdentity(X509Certificate leaf) throws CertificateException {
    Collection<List<?>> names = leaf.getSubjectAlternativeNames();
    if (names == null || names.stream().noneMatch(this::isIdentity)) {
      throw new CertificateException(
          "%s is not the cluster's: it lacks the DNS name %s (earshot.tls.identity)"
              .formatted(TrustedCaCertificates.describe(leaf), identity));
    }
  }

  private boolean isIdentity(List<?> name) {
    return name.get(0).equals(DNS_NAME) && identity.equalsIgnoreCase((String) name.get(1));
  }

  private static Instant expiry(X509Certificate certificate) {
    return certificate.getNotAfter().toInstant();
  }
}
