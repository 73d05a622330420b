package dev.earshot.peer;

import dev.earshot.model.InputLimit;
import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.peer.limit.LimitsConfig;
import dev.earshot.rpc.Addresses;
import dev.earshot.runtime.RuntimeSettings;
import dev.earshot.runtime.access.AccessSettings;
import dev.earshot.runtime.limit.RequestLimits;
import dev.earshot.wire.common.Peer;
import io.quarkus.runtime.configuration.MemorySize;
import jakarta.enterprise.inject.Produces;
import jakarta.inject.Singleton;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import org.eclipse.microprofile.config.inject.ConfigProperty;

/** Turns the configuration into this run's identity and the runtime's settings. */
@Singleton
final class PeerConfig {
  private static final Set<String> EVERY_INTERFACE = Set.of("0.0.0.0", "::", "[::]");

  @Produces
  @Singleton
  Peer self(
      @ConfigProperty(name = "earshot.host") String host,
      @ConfigProperty(name = "earshot.port") int port,
      @ConfigProperty(name = "earshot.peer.name") Optional<String> configuredName,
      @ConfigProperty(name = "earshot.peer.address") Optional<String> configuredAddress) {
    String name = configuredName.orElseGet(() -> hostName(host) + "-" + port);
    String address = configuredAddress.orElseGet(() -> Addresses.of(reachable(host), port));
    InputLimit.NAME.check(name);
    Addresses.check("earshot.peer.address", address);
    return Peer.newBuilder()
        .setId(UUID.randomUUID().toString())
        .setName(name)
        .setAddress(address)
        .build();
  }

  @Produces
  @Singleton
  RuntimeSettings runtimeSettings(
      @ConfigProperty(name = "earshot.cluster") String cluster,
      @ConfigProperty(name = "earshot.bootstrap-directory") String bootstrapDirectory,
      @ConfigProperty(name = "earshot.space-directory") String spaceDirectory,
      @ConfigProperty(name = "earshot.sync-cache") String syncCache,
      @ConfigProperty(name = "earshot.peer.labels") Optional<List<String>> labels,
      @ConfigProperty(name = "earshot.peer.labels-file") Optional<String> labelsFile,
      @ConfigProperty(name = "earshot.peer.grace") Duration grace,
      @ConfigProperty(name = "earshot.peer.capacity") Optional<MemorySize> capacity,
      AccessSettings access,
      LimitsConfig limits) {
    return new RuntimeSettings(
        cluster,
        bootstrapDirectory,
        spaceDirectory,
        syncCache,
        labels.orElse(List.of()),
        labelsFile.map(Path::of),
        nodeSettings(grace, capacity),
        access,
        new RequestLimits(
            limits.members(),
            limits.membersPerClient(),
            limits.queries(),
            limits.queriesPerClient(),
            limits.publishRate()));
  }

  private static NodeSettings nodeSettings(Duration grace, Optional<MemorySize> capacity) {
    long bytesPerSecond = capacity.map(MemorySize::asLongValue).orElse(0L);
    if (capacity.isPresent() && bytesPerSecond <= 0) {
      throw new IllegalArgumentException(
          "earshot.peer.capacity must be positive, not " + bytesPerSecond);
    }
    NodeSettings defaults = NodeSettings.DEFAULTS;
    return new NodeSettings(
        grace.toMillis(),
        defaults.outboxBytes(),
        defaults.queueBytes(),
        defaults.memoryBytes(),
        bytesPerSecond);
  }

  private static String hostName(String fallback) {
    try {
      return InetAddress.getLocalHost().getHostName();
    } catch (UnknownHostException unresolved) {
      return fallback;
    }
  }

  /** The host by which others reach a peer that listens on the given one. */
  private static String reachable(String host) {
    try {
      return EVERY_INTERFACE.contains(host) ? InetAddress.getLocalHost().getHostAddress() : host;
    } catch (UnknownHostException unresolved) {
      throw new IllegalArgumentException(
          "cannot tell this machine's address; set earshot.peer.address", unresolved);
    }
  }
}
