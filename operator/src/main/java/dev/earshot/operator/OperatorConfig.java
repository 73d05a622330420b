package dev.earshot.operator;

import dev.earshot.operator.kube.PodCredentials;
import dev.earshot.operator.kube.PodSpecs;
import dev.earshot.operator.pool.PeerDefaults;
import dev.earshot.operator.resource.DurationFormat;
import dev.earshot.operator.tls.CertificatePolicy;
import dev.earshot.operator.tls.CertificateRefresher;
import io.fabric8.kubernetes.api.model.EnvVar;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.eclipse.microprofile.config.Config;

/**
 * The operator's configuration, which the chart passes as environment variables.
 *
 * @param identity the name of this replica's pod
 * @param seed the ConfigMap that holds the first pool
 * @param certificates empty if the cluster does without TLS
 */
record OperatorConfig(
    String namespace,
    String identity,
    String cluster,
    String spaceDirectory,
    Optional<String> seed,
    Optional<CertificateRefresher.Source> certificates,
    PeerDefaults peers) {
  private static final List<String> NEEDED_BY_PEERS =
      List.of("bootstrap-directory", "space-directory", "sync-cache");
  private static final List<String> OPTIONAL_FOR_PEERS = List.of("otlp-endpoint", "trace-ratio");

  static OperatorConfig read(Config config) {
    PodCredentials credentials = credentials(config);
    List<EnvVar> env = new ArrayList<>(credentials.env());
    NEEDED_BY_PEERS.forEach(
        key -> env.add(PodSpecs.variable(variable(key), required(config, key))));
    env.addAll(passedOn(config, OPTIONAL_FOR_PEERS));
    list(config, "operator.peer-env", "\n").forEach(line -> env.add(assignment(line)));
    // The API server's Service is of the cluster's primary address family, as a pod's IP is.
    boolean ipv6 =
        config.getOptionalValue("kubernetes.service.host", String.class).orElse("").contains(":");
    return new OperatorConfig(
        required(config, "operator.namespace"),
        required(config, "operator.identity"),
        required(config, "cluster"),
        required(config, "space-directory"),
        optional(config, "operator.seed-config-map"),
        credentials.tlsSecret().map(secret -> certificates(config, secret)),
        new PeerDefaults(
            required(config, "operator.peer-image"),
            optional(config, "operator.peer-image-pull-policy").orElse("IfNotPresent"),
            list(config, "operator.peer-image-pull-secrets", ","),
            List.copyOf(env),
            ipv6,
            credentials,
            optional(config, "operator.opax-client-ca-secret")));
  }

  private static PodCredentials credentials(Config config) {
    Optional<String> secret = optional(config, "operator.tls-secret");
    List<EnvVar> env = passedOn(config, List.of("cluster", "insecure"));
    if (secret.isPresent()) {
      env.add(PodSpecs.variable(variable("tls.dir"), PodCredentials.TLS_DIR));
      env.addAll(passedOn(config, List.of("tls.identity")));
    }
    return new PodCredentials(
        List.copyOf(env), secret, optional(config, "operator.token-audience"));
  }

  private static CertificateRefresher.Source certificates(Config config, String secret) {
    String identity = required(config, "tls.identity");
    List<String> names = new ArrayList<>(List.of(identity));
    names.addAll(list(config, "operator.tls-names", ","));
    Optional<CertificatePolicy> policy =
        optional(config, "operator.tls-lifetime")
            .map(
                lifetime ->
                    new CertificatePolicy(
                        names,
                        DurationFormat.parse(lifetime),
                        DurationFormat.parse(required(config, "operator.ca-lifetime")),
                        DurationFormat.parse(required(config, "operator.ca-overlap"))));
    return new CertificateRefresher.Source(secret, identity, policy);
  }

  private static List<EnvVar> passedOn(Config config, List<String> keys) {
    List<EnvVar> env = new ArrayList<>();
    for (String key : keys) {
      optional(config, key).ifPresent(value -> env.add(PodSpecs.variable(variable(key), value)));
    }
    return env;
  }

  private static EnvVar assignment(String line) {
    String[] parts = line.split("=", 2);
    if (parts.length < 2) {
      throw new IllegalArgumentException(variable("operator.peer-env") + " takes NAME=VALUE lines");
    }
    return PodSpecs.variable(parts[0], parts[1]);
  }

  private static List<String> list(Config config, String key, String separator) {
    return optional(config, key).stream()
        .flatMap(text -> Arrays.stream(text.split(separator)))
        .map(String::strip)
        .filter(item -> !item.isEmpty())
        .toList();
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
