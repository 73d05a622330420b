package dev.earshot.kit;

import dev.earshot.rpc.tls.ClusterTls;
import io.quarkus.runtime.configuration.ConfigurationException;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.Arrays;
import org.jboss.logging.Logger;

/**
 * Checks the address that a service listens on, so that it is not opened to the network by
 * accident.
 */
public final class ListenAddressCheck {
  private static final Logger LOG = Logger.getLogger(ListenAddressCheck.class);

  private ListenAddressCheck() {}

  /** Whether only this machine can reach a server that listens on the host. */
  public static boolean isLoopback(String host) {
    try {
      return Arrays.stream(InetAddress.getAllByName(host)).allMatch(InetAddress::isLoopbackAddress);
    } catch (UnknownHostException e) {
      return false;
    }
  }

  /**
   * Refuses to start an internal service that the network can reach without TLS, unless {@code
   * insecure} is set.
   */
  public static void checkInternalService(String host, ClusterTls tls, boolean insecure) {
    if (tls.isOn() || isLoopback(host)) {
      return;
    }
    if (!insecure) {
      throw new ConfigurationException(
          "Refusing to listen on "
              + host
              + " without mutual TLS, as anyone who reaches the port could act as a peer. Set"
              + " earshot.tls.dir, or ask for this with earshot.insecure=true.");
    }
    LOG.warnf("Listening on %s without TLS, as earshot.insecure is set", host);
  }
}
