package dev.earshot.client;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.Arrays;
import java.util.List;

/** Finds the peers behind a name. The client asks again each time that it needs a peer. */
@FunctionalInterface
public interface Resolver {
  /** Every address that the system has for the name. */
  Resolver SYSTEM =
      (host, port) ->
          Arrays.stream(InetAddress.getAllByName(host))
              .map(address -> new InetSocketAddress(address, port))
              .toList();

  List<InetSocketAddress> resolve(String host, int port) throws UnknownHostException;
}
