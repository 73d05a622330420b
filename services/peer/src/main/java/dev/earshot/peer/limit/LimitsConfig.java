package dev.earshot.peer.limit;

import io.smallrye.config.ConfigMapping;
import io.smallrye.config.WithDefault;
import java.time.Duration;

/**
 * The keys below {@code earshot.limits}. A client is an authenticated subject. Without
 * authentication it is a connection, or for the limit on connections an IP address.
 */
@ConfigMapping(prefix = "earshot.limits")
public interface LimitsConfig {
  @WithDefault("10000")
  int connections();

  @WithDefault("5000")
  int connectionsPerClient();

  /** Connections that have not yet made an API request or opened a link. */
  @WithDefault("4096")
  int pendingConnections();

  @WithDefault("200000")
  int members();

  @WithDefault("125000")
  int membersPerClient();

  @WithDefault("16384")
  int queries();

  /** Less than one space can have under way, so that one client cannot take all of that. */
  @WithDefault("3072")
  int queriesPerClient();

  /** Messages a second, for each client. */
  @WithDefault("10000000")
  int publishRate();

  /** How long an HTTP body, or one gRPC message, may take to arrive. */
  @WithDefault("30s")
  Duration requestTimeout();
}
