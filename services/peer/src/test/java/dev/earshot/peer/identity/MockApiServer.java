package dev.earshot.peer.identity;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpsConfigurator;
import com.sun.net.httpserver.HttpsServer;
import dev.earshot.pki.CertificateAndKey;
import dev.earshot.pki.CertificateAuthority;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;

/** Serves a key set on loopback as Kubernetes does: under a CA of its own, and only for a token. */
final class MockApiServer implements AutoCloseable {
  final CertificateAuthority authority = newAuthority();
  final AtomicInteger requests = new AtomicInteger();
  volatile String keySet = "";
  volatile String acceptedToken = "";
  private final HttpsServer server;

  MockApiServer() throws IOException, GeneralSecurityException {
    server = HttpsServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    server.setHttpsConfigurator(new HttpsConfigurator(context()));
    server.createContext("/openid/v1/jwks", this::serve);
    server.start();
  }

  static CertificateAuthority newAuthority() {
    return CertificateAuthority.create("kubernetes", Instant.now(), Duration.ofDays(1));
  }

  Map<String, String> environment() {
    String port = Integer.toString(server.getAddress().getPort());
    return Map.of("KUBERNETES_SERVICE_HOST", "127.0.0.1", "KUBERNETES_SERVICE_PORT", port);
  }

  @Override
  public void close() {
    server.stop(0);
  }

  private void serve(HttpExchange exchange) throws IOException {
    requests.incrementAndGet();
    String given = exchange.getRequestHeaders().getFirst("Authorization");
    try (exchange) {
      if (("Bearer " + acceptedToken).equals(given)) {
        exchange.sendResponseHeaders(200, 0);
        exchange.getResponseBody().write(keySet.getBytes(UTF_8));
      } else {
        exchange.sendResponseHeaders(401, -1);
      }
    }
  }

  private SSLContext context() throws IOException, GeneralSecurityException {
    CertificateAndKey own =
        authority.issue("api", List.of("127.0.0.1"), Instant.now(), Duration.ofDays(1));
    KeyStore store = KeyStore.getInstance("JKS");
    store.load(null, null);
    store.setKeyEntry("own", own.key(), new char[0], new Certificate[] {own.certificate()});
    var keys = KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
    keys.init(store, new char[0]);
    SSLContext context = SSLContext.getInstance("TLS");
    context.init(keys.getKeyManagers(), null, null);
    return context;
  }
}
