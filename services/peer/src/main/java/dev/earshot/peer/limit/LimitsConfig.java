package dev.earshot.peer.limit;

import io.smallrye.config.ConfigMapping;
import io.smallrye.config.WithDefault;
import java.time.Duration;

/** A client is a subject. Without authentication it is a connection, or for those an address. */
@ConfigMapping(prefix = "earshot.limits")
public interface LimitsConfig {
  @WithDefault("10000")
  int connections();

  @WithDefault("5000")
  int connectionsPerClient();

  /** Connections that are neither a client's nor a peer's, or not yet. */
  @WithDefault("4096")
  int pendingConnections();

  @WithDefault("200000")
  int members();

  @WithDefault("125000")
  int membersPerClient();

  @WithDefault("16384")
  int queries();

  /** Below what one space can have under way. */
  @WithDefault("3072")
  int queriesPerClient();

  /** Messages a second, for each client. */
  @WithDefault("10000000")
  int publishRate();

  /** How long an HTTP body, or one gRPC message, may take to arrive. */
  @WithDefault("30s")
  Duration requestTimeout();
}
