package dev.earshot.operator;

import dev.earshot.operator.kube.Pods;
import dev.earshot.operator.pool.PeerDefaults;
import io.fabric8.kubernetes.api.model.EnvVar;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.eclipse.microprofile.config.Config;

/**
 * What the installation tells the operator.
 *
 * @param identity the name of this replica's pod
 * @param seed the ConfigMap that holds the first pool
 */
record OperatorConfig(
    String namespace,
    String identity,
    String cluster,
    String spaceDirectory,
    Optional<String> seed,
    PeerDefaults peers) {
  private static final List<String> NEEDED_BY_PEERS =
      List.of("cluster", "bootstrap-directory", "space-directory", "sync-cache");
  private static final List<String> OPTIONAL_FOR_PEERS = List.of("otlp-endpoint", "trace-ratio");

  static OperatorConfig read(Config config) {
    List<EnvVar> env = new ArrayList<>();
    NEEDED_BY_PEERS.forEach(key -> env.add(Pods.variable(variable(key), required(config, key))));
    for (String key : OPTIONAL_FOR_PEERS) {
      optional(config, key).ifPresent(value -> env.add(Pods.variable(variable(key), value)));
    }
    List<String> secrets =
        optional(config, "operator.peer-image-pull-secrets").stream()
            .flatMap(list -> Arrays.stream(list.split(",")))
            .map(String::strip)
            .filter(name -> !name.isEmpty())
            .toList();
    // The API server's Service is of the cluster's primary address family, as a pod's IP is.
    boolean ipv6 =
        config.getOptionalValue("kubernetes.service.host", String.class).orElse("").contains(":");
    return new OperatorConfig(
        required(config, "operator.namespace"),
        required(config, "operator.identity"),
        required(config, "cluster"),
        required(config, "space-directory"),
        optional(config, "operator.seed-config-map"),
        new PeerDefaults(
            required(config, "operator.peer-image"),
            optional(config, "operator.peer-image-pull-policy").orElse("IfNotPresent"),
            secrets,
            List.copyOf(env),
            ipv6));
  }

  private static Optional<String> optional(Config config, String key) {
    return config.getOptionalValue("earshot." + key, String.class);
  }

  private static String required(Config config, String key) {
    return optional(config, key)
        .orElseThrow(() -> new IllegalArgumentException("the operator needs " + variable(key)));
  }

  private static String variable(String key) {
    return "EARSHOT_" + key.toUpperCase(Locale.ROOT).replace('.', '_').replace('-', '_');
  }
}
