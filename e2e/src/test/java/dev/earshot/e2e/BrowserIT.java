package dev.earshot.e2e;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.e2e.rig.ClusterRig;
import dev.earshot.e2e.rig.SpaceFixture;
import dev.earshot.local.ClusterProcess;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class BrowserIT {
  @RegisterExtension final ClusterRig rig = new ClusterRig();

  @Test
  void noPortOfALocalClusterAnswersAForeignPage() throws IOException {
    SpaceFixture fixture = rig.sharedCluster(1);
    List<ClusterProcess> processes = new ArrayList<>(fixture.cluster().services());
    processes.add(fixture.peer(0));

    for (ClusterProcess process : processes) {
      String own = "Host: localhost:" + process.port();
      assertThat(get(process, "/q/metrics", own)).startsWith("HTTP/1.0 200");
      for (String path : List.of("/q/metrics", "/q/health/ready", "/v1/spaces")) {
        for (String foreign :
            List.of(
                "Host: rebound.example:" + process.port(),
                own + "\r\nOrigin: https://page.example",
                own + "\r\nSec-Fetch-Site: cross-site")) {
          assertThat(get(process, path, foreign))
              .as("%s of %s with %s", path, process, foreign)
              .startsWith("HTTP/1.0 403")
              .contains("application/problem+json", "not allowed");
        }
      }
    }
  }

  /** The JDK's client would not send another Host. */
  private static String get(ClusterProcess process, String path, String headers)
      throws IOException {
    try (var socket = new Socket(InetAddress.getLoopbackAddress(), process.port())) {
      socket.setSoTimeout(30_000);
      String request = "GET " + path + " HTTP/1.0\r\n" + headers + "\r\n\r\n";
      socket.getOutputStream().write(request.getBytes(UTF_8));
      return new String(socket.getInputStream().readAllBytes(), UTF_8);
    }
  }
}
