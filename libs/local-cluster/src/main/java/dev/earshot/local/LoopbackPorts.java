package dev.earshot.local;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.IntPredicate;

/** Finds free ports on the loopback interface. */
final class LoopbackPorts {
  static final String HOST = "127.0.0.1";

  // Below the ephemeral ports, one of which an outgoing connection could take while a JVM starts.
  private static final int LOWEST_PORT = 20_000;
  private static final int HIGHEST_PORT = 32_000;

  private LoopbackPorts() {}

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
}
