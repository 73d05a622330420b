package dev.earshot.kit;

import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.Arrays;

/** Who can reach the address that a service listens on. */
public final class Listening {
  private Listening() {}

  public static boolean isLoopback(String host) {
    try {
      return Arrays.stream(InetAddress.getAllByName(host)).allMatch(InetAddress::isLoopbackAddress);
    } catch (UnknownHostException unknown) {
      return false;
    }
  }
}
