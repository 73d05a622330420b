package dev.earshot.operator.tls;

import static java.util.concurrent.TimeUnit.SECONDS;

import dev.earshot.operator.kube.KubernetesApi;
import dev.earshot.rpc.tls.TlsCredentials;
import dev.earshot.rpc.tls.TlsFiles;
import io.fabric8.kubernetes.api.model.ConfigMap;
import io.fabric8.kubernetes.api.model.Secret;
import io.quarkus.runtime.configuration.ConfigurationException;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import org.jboss.logging.Logger;
import org.jspecify.annotations.Nullable;

/**
 * Polls the Secret that holds the cluster's certificate, renews it if the operator is the issuer,
 * and publishes its CAs. It reads the Secret from the API server, since the operator's pod cannot
 * mount what it has yet to issue.
 */
public final class CertificateRefresher implements Supplier<TlsCredentials>, AutoCloseable {
  /** Holds {@code ca.crt} for clients. */
  static final String CA_CONFIG_MAP = "earshot-ca";

  private static final Logger LOG = Logger.getLogger(CertificateRefresher.class);
  private static final long PERIOD_SECONDS = 10;
  private static final int TRIES_AT_START = 60;

  /**
   * Where the certificate is. Without a policy, something else, such as cert-manager, fills the
   * Secret.
   */
  public record Source(String secret, String identity, Optional<CertificatePolicy> policy) {}

  private final KubernetesApi api;
  private final Source source;
  private final ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor();
  private volatile @Nullable TlsCredentials material;
  private @Nullable TlsFiles loaded;
  private @Nullable String problem;

  CertificateRefresher(KubernetesApi api, Source source) {
    this.api = api;
    this.source = source;
  }

  /** Returns once there is a certificate, and stops the start if none comes within a minute. */
  @SuppressWarnings("FutureReturnValueIgnored") // The task ends with the executor.
  public static CertificateRefresher follow(KubernetesApi api, Source source) {
    var certificates = new CertificateRefresher(api, source);
    certificates.refresh();
    for (int tries = 1; certificates.material == null; tries++) {
      if (tries == TRIES_AT_START) {
        throw new ConfigurationException(String.valueOf(certificates.problem));
      }
      LockSupport.parkNanos(SECONDS.toNanos(1));
      certificates.refresh();
    }
    certificates.timer.scheduleWithFixedDelay(
        certificates::refresh, PERIOD_SECONDS, PERIOD_SECONDS, SECONDS);
    return certificates;
  }

  @Override
  public TlsCredentials get() {
    return Objects.requireNonNull(material);
  }

  @Override
  public void close() {
    timer.shutdownNow();
  }

  void refresh() {
    try {
      Secret secret = new TlsSecrets(api).get(source.secret());
      if (source.policy().isPresent()) {
        secret = new CertificateIssuer(api, source.policy().get()).maintain(secret);
      }
      TlsFiles files = TlsSecrets.files(secret);
      if (!files.equals(loaded)) {
        material = TlsCredentials.parse(files, source.identity());
        loaded = files;
      }
      publish(files.authorities());
      problem = null;
    } catch (RuntimeException failure) {
      String now = "Cannot keep up the Secret " + source.secret() + ": " + failure.getMessage();
      if (!now.equals(problem)) {
        LOG.warn(now);
      }
      problem = now;
    }
  }

  private void publish(String authorities) {
    ConfigMap published =
        api.get(ConfigMap.class, CA_CONFIG_MAP)
            .orElseThrow(() -> new IllegalStateException("there is no ConfigMap " + CA_CONFIG_MAP));
    if (!authorities.equals(published.getData().get(TlsFiles.AUTHORITIES))) {
      api.merge(published, Map.of("data", Map.of(TlsFiles.AUTHORITIES, authorities)));
    }
  }
}
