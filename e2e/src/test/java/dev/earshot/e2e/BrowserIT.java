package dev.earshot.e2e;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.e2e.rig.Rig;
import dev.earshot.e2e.rig.Scene;
import dev.earshot.local.Node;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class BrowserIT {
  @RegisterExtension final Rig rig = new Rig();

  @Test
  void noPortOfALocalClusterAnswersAForeignPage() throws IOException {
    Scene scene = rig.sharedCluster(1);
    List<Node> nodes = new ArrayList<>(scene.cluster().services());
    nodes.add(scene.peer(0));

    for (Node node : nodes) {
      String own = "Host: localhost:" + node.port();
      assertThat(get(node, "/q/metrics", own)).startsWith("HTTP/1.0 200");
      for (String path : List.of("/q/metrics", "/q/health/ready", "/v1/spaces")) {
        for (String foreign :
            List.of(
                "Host: rebound.example:" + node.port(),
                own + "\r\nOrigin: https://page.example",
                own + "\r\nSec-Fetch-Site: cross-site")) {
          assertThat(get(node, path, foreign))
              .as("%s of %s with %s", path, node, foreign)
              .startsWith("HTTP/1.0 403")
              .contains("application/problem+json", "not allowed");
        }
      }
    }
  }

  /** The JDK's client would not send another Host. */
  private static String get(Node node, String path, String headers) throws IOException {
    try (var socket = new Socket(InetAddress.getLoopbackAddress(), node.port())) {
      socket.setSoTimeout(30_000);
      String request = "GET " + path + " HTTP/1.0\r\n" + headers + "\r\n\r\n";
      socket.getOutputStream().write(request.getBytes(UTF_8));
      return new String(socket.getInputStream().readAllBytes(), UTF_8);
    }
  }
}
