package dev.earshot.local;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.net.HttpURLConnection;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.ServerSocket;
import java.net.URI;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.IntPredicate;

/** Ports and HTTP on this machine. */
final class Loopback {
  static final String HOST = "127.0.0.1";

  // Below the ephemeral ports, one of which an outgoing connection could take while a JVM starts.
  private static final int LOWEST_PORT = 20_000;
  private static final int HIGHEST_PORT = 32_000;
  private static final int HTTP_TIMEOUT_MILLIS = 3_000;

  private Loopback() {}

  static int freePort(IntPredicate reserved) {
    return ThreadLocalRandom.current()
        .ints(1_000, LOWEST_PORT, HIGHEST_PORT)
        .filter(port -> !reserved.test(port) && isFree(port))
        .findFirst()
        .orElseThrow(() -> new ClusterException("found no free port on " + HOST));
  }

  static boolean isFree(int port) {
    try (ServerSocket socket = new ServerSocket()) {
      socket.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), port));
      return true;
    } catch (IOException e) {
      return false;
    }
  }

  /** The body of a successful GET. */
  static Optional<String> get(String address, String path) {
    try {
      HttpURLConnection http =
          (HttpURLConnection)
              URI.create("http://" + address + path).toURL().openConnection(Proxy.NO_PROXY);
      http.setConnectTimeout(HTTP_TIMEOUT_MILLIS);
      http.setReadTimeout(HTTP_TIMEOUT_MILLIS);
      http.setRequestProperty("Accept", "application/json");
      try (InputStream body = http.getInputStream()) {
        return Optional.of(new String(body.readAllBytes(), UTF_8));
      } finally {
        http.disconnect();
      }
    } catch (IOException e) {
      return Optional.empty();
    }
  }
}
