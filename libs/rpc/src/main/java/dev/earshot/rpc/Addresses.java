package dev.earshot.rpc;

import com.google.common.net.HostAndPort;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Builds and checks the {@code HOST:PORT} addresses by which a cluster's processes reach each
 * other.
 */
public final class Addresses {
  private static final Pattern ADDRESS =
      Pattern.compile("(?:[\\w.-]+|\\[[\\p{XDigit}:.]+]):([1-9]\\d{0,4})");
  private static final int MAX_PORT = 65_535;

  private Addresses() {}

  /** An IPv6 address gets brackets, unless it has them. */
  public static String of(String host, int port) {
    return HostAndPort.fromParts(host, port).toString();
  }

  public static void check(String what, String address) {
    Matcher parts = ADDRESS.matcher(address);
    if (!parts.matches() || Integer.parseInt(parts.group(1)) > MAX_PORT) {
      throw new IllegalArgumentException(what + " must be HOST:PORT, not \"" + address + "\"");
    }
  }

  /** The address as a gRPC target. That is a URI, whose path cannot hold IPv6's brackets. */
  public static String target(String address) {
    return "dns:///" + address.replace("[", "%5B").replace("]", "%5D");
  }
}
