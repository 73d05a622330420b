package dev.earshot.operator.kube;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.earshot.rpc.tls.ClusterTls;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.URI;
import javax.net.ssl.HttpsURLConnection;

/** Small HTTP requests to pods, bounded in time and size. */
public record PodHttpClient(ClusterTls tls) {
  private static final int TIMEOUT_MILLIS = 5_000;
  private static final int MAX_BYTES = 8 << 20;

  public String get(String address, String path) throws IOException {
    return read(open(address, path));
  }

  public String put(String address, String path, String json) throws IOException {
    HttpURLConnection connection = open(address, path);
    connection.setRequestMethod("PUT");
    connection.setRequestProperty("Content-Type", "application/json");
    connection.setDoOutput(true);
    try (OutputStream body = connection.getOutputStream()) {
      body.write(json.getBytes(UTF_8));
    }
    return read(connection);
  }

  private HttpURLConnection open(String address, String path) throws IOException {
    var url = URI.create((tls.isOn() ? "https://" : "http://") + address + path).toURL();
    var connection = (HttpURLConnection) url.openConnection(Proxy.NO_PROXY);
    tls.sockets()
        .ifPresent(mutual -> ((HttpsURLConnection) connection).setSSLSocketFactory(mutual));
    connection.setConnectTimeout(TIMEOUT_MILLIS);
    connection.setReadTimeout(TIMEOUT_MILLIS);
    connection.setInstanceFollowRedirects(false);
    return connection;
  }

  private static String read(HttpURLConnection connection) throws IOException {
    try (InputStream body = connection.getInputStream()) {
      byte[] bytes = body.readNBytes(MAX_BYTES);
      if (body.read() >= 0) {
        throw new IOException("the reply is longer than " + MAX_BYTES + " bytes");
      }
      return new String(bytes, UTF_8);
    }
  }
}
