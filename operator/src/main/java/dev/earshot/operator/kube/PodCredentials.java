package dev.earshot.operator.kube;

import static java.util.Objects.requireNonNullElse;

import dev.earshot.rpc.tls.TlsFiles;
import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.EnvVar;
import io.fabric8.kubernetes.api.model.PodSpec;
import io.fabric8.kubernetes.api.model.Volume;
import io.fabric8.kubernetes.api.model.VolumeBuilder;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Adds the TLS certificate and service-account token to the pods of peers and probes.
 *
 * @param env the variables that configure TLS or plaintext
 * @param audience the token audience that peers accept; empty if they take no tokens
 */
public record PodCredentials(
    List<EnvVar> env, Optional<String> tlsSecret, Optional<String> audience) {
  public static final PodCredentials NONE =
      new PodCredentials(List.of(), Optional.empty(), Optional.empty());
  public static final String TLS_DIR = "/var/run/earshot/tls";

  private static final String TOKEN_DIR = "/var/run/earshot/token";
  private static final String PEER_ACCOUNT = "earshot-peer";
  private static final String PROBE_ACCOUNT = "earshot-probe";

  /** A peer needs a token of its own, with no rights, to fetch the API server's keys. */
  public void addToPeer(PodSpec pod) {
    mountCertificate(pod);
    if (audience.isPresent()) {
      pod.setServiceAccountName(requireNonNullElse(pod.getServiceAccountName(), PEER_ACCOUNT));
      pod.setAutomountServiceAccountToken(true);
    }
  }

  /** A probe is a server to the operator, and a client to the peers. */
  public void addToProbe(PodSpec pod) {
    List<EnvVar> variables = pod.getContainers().get(0).getEnv();
    variables.addAll(env);
    mountCertificate(pod);
    if (audience.isPresent()) {
      pod.setServiceAccountName(PROBE_ACCOUNT);
      VolumeBuilder token =
          new VolumeBuilder()
              .withName("token")
              .withNewProjected()
              .addNewSource()
              .withNewServiceAccountToken(audience.get(), 3_600L, "token")
              .endSource()
              .endProjected();
      PodSpecs.mount(pod, token.build(), TOKEN_DIR);
      variables.add(PodSpecs.variable("EARSHOT_TOKEN_FILE", TOKEN_DIR + "/token"));
    }
  }

  private void mountCertificate(PodSpec pod) {
    if (tlsSecret.isEmpty()) {
      return;
    }
    Volume files =
        PodSpecs.secret(
            "tls", tlsSecret.get(), TlsFiles.CERTIFICATE, TlsFiles.KEY, TlsFiles.AUTHORITIES);
    PodSpecs.mount(pod, files, TLS_DIR);
    Container main = pod.getContainers().get(0);
    Stream.of(main.getStartupProbe(), main.getLivenessProbe(), main.getReadinessProbe())
        .filter(Objects::nonNull)
        .forEach(check -> check.getHttpGet().setScheme("HTTPS"));
  }
}
