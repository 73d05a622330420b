package dev.earshot.operator.pool;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpServer;
import dev.earshot.operator.kube.PodHttpClient;
import dev.earshot.rpc.tls.ClusterTls;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import org.junit.jupiter.api.Test;

class MetricsMemberCounterTest {
  private static final byte[] METRICS =
      """
      # TYPE earshot_subscriptions gauge
      earshot_subscriptions{space="default"} 3.0
      earshot_subscriptions{space="fleet"} 1.0E7
      earshot_advertisements{space="default"} 2.0
      earshot_links{space="default"} 5.0
      """
          .getBytes(UTF_8);

  @Test
  void itSumsTheMembersAndNoticesAPeerThatFails() throws IOException {
    HttpServer healthy = server();
    healthy.createContext(
        "/q/metrics",
        exchange -> {
          exchange.sendResponseHeaders(200, METRICS.length);
          exchange.getResponseBody().write(METRICS);
          exchange.close();
        });
    HttpServer broken = server();
    try (var memberCounter = new MetricsMemberCounter(new PodHttpClient(ClusterTls.off()))) {
      assertThat(memberCounter.count(List.of(address(healthy), address(healthy))))
          .isEqualTo(new MemberCounter.Count(20_000_010, true));
      assertThat(memberCounter.count(List.of(address(broken), address(healthy))))
          .isEqualTo(new MemberCounter.Count(10_000_005, false));
    } finally {
      healthy.stop(0);
      broken.stop(0);
    }
  }

  private static HttpServer server() throws IOException {
    HttpServer server =
        HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    server.start();
    return server;
  }

  private static String address(HttpServer server) {
    return "127.0.0.1:" + server.getAddress().getPort();
  }
}
