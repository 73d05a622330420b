package dev.earshot.local;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.util.Optional;
import javax.net.ssl.HttpsURLConnection;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocketFactory;
import javax.net.ssl.TrustManagerFactory;
import org.jspecify.annotations.Nullable;

/** Makes GET requests to a cluster's processes, with the cluster's CA and token if it has them. */
final class HttpGetClient {
  private static final int TIMEOUT_MILLIS = 3_000;

  private final @Nullable Path tlsDir;
  private final @Nullable String token;

  HttpGetClient(@Nullable Path tlsDir, @Nullable String token) {
    this.tlsDir = tlsDir;
    this.token = token;
  }

  /** The body, or empty if the process does not answer with success. */
  Optional<String> get(String address, String path) {
    try {
      URI uri = URI.create((tlsDir == null ? "http://" : "https://") + address + path);
      var http = (HttpURLConnection) uri.toURL().openConnection(Proxy.NO_PROXY);
      if (tlsDir != null) {
        ((HttpsURLConnection) http).setSSLSocketFactory(trusting(tlsDir.resolve("ca.crt")));
      }
      if (token != null) {
        http.setRequestProperty("Authorization", "Bearer " + token);
      }
      http.setConnectTimeout(TIMEOUT_MILLIS);
      http.setReadTimeout(TIMEOUT_MILLIS);
      http.setRequestProperty("Accept", "text/plain, */*");
      try (InputStream body = http.getInputStream()) {
        return Optional.of(new String(body.readAllBytes(), UTF_8));
      } finally {
        http.disconnect();
      }
    } catch (IOException e) {
      if (e.getCause() instanceof CertificateException refusal) {
        throw new ClusterException("the certificate at " + address + " will not do: " + refusal, e);
      }
      return Optional.empty();
    }
  }

  private static SSLSocketFactory trusting(Path caFile) {
    try (InputStream pem = Files.newInputStream(caFile)) {
      KeyStore anchors = KeyStore.getInstance(KeyStore.getDefaultType());
      anchors.load(null, null);
      for (Certificate ca : CertificateFactory.getInstance("X.509").generateCertificates(pem)) {
        anchors.setCertificateEntry("ca-" + anchors.size(), ca);
      }
      var trust = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
      trust.init(anchors);
      var context = SSLContext.getInstance("TLS");
      context.init(null, trust.getTrustManagers(), null);
      return context.getSocketFactory();
    } catch (IOException | GeneralSecurityException e) {
      throw new ClusterException("cannot read " + caFile, e);
    }
  }
}
