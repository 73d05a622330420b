package dev.earshot.operator;

import dev.earshot.operator.kube.KubernetesApi;
import dev.earshot.operator.kube.PodHttpClient;
import dev.earshot.operator.kube.ReconcileException;
import dev.earshot.operator.kube.ResourceWatches;
import dev.earshot.operator.pool.InitialPoolCreator;
import dev.earshot.operator.pool.MetricsMemberCounter;
import dev.earshot.operator.pool.PoolReconciler;
import dev.earshot.operator.replay.ProbeClient;
import dev.earshot.operator.replay.ReplayReconciler;
import dev.earshot.operator.space.SpaceDirectoryClient;
import dev.earshot.operator.space.SpaceReconciler;
import dev.earshot.operator.tls.CertificateRefresher;
import dev.earshot.rpc.tls.ClusterTls;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.coordination.v1.Lease;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.fabric8.kubernetes.client.extended.leaderelection.LeaderCallbacks;
import io.grpc.ManagedChannel;
import io.javaoperatorsdk.operator.Operator;
import io.javaoperatorsdk.operator.api.config.ControllerConfigurationOverrider;
import io.javaoperatorsdk.operator.api.config.LeaderElectionConfiguration;
import io.javaoperatorsdk.operator.api.config.LeaderElectionConfigurationBuilder;
import io.javaoperatorsdk.operator.processing.retry.GenericRetry;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.jboss.logging.Logger;

/**
 * Starts and stops the reconcilers, with leader election. Every replica watches, and only the one
 * that holds the Lease acts.
 */
final class ControllerManager implements AutoCloseable {
  private static final Logger LOG = Logger.getLogger(ControllerManager.class);
  private static final String LEASE = "earshot-operator";
  private static final int THREADS = 8;
  private static final long INITIAL_POOL_PERIOD_SECONDS = 10;

  private final OperatorConfig config;
  private final KubernetesApi api;
  private final Operator operator;
  private final ManagedChannel directory;
  private final MetricsMemberCounter memberCounter;
  private final Optional<CertificateRefresher> certificates;
  private final ScheduledExecutorService initialPoolTimer =
      Executors.newSingleThreadScheduledExecutor();
  private volatile boolean closing;

  ControllerManager(
      OperatorConfig config, KubernetesClient client, MeterRegistry metrics, Runnable onLeaseLost) {
    this.config = config;
    api = new KubernetesApi(client, config.namespace(), InstantSource.system());
    certificates = config.certificates().map(source -> CertificateRefresher.follow(api, source));
    ClusterTls tls =
        certificates.map(material -> ClusterTls.of(material, metrics)).orElseGet(ClusterTls::off);
    var http = new PodHttpClient(tls);
    memberCounter = new MetricsMemberCounter(http);
    directory = ApiClientFactory.spaceDirectory(config, tls);
    LeaderElectionConfiguration election = election(onLeaseLost);
    operator =
        new Operator(
            sdk ->
                sdk.withKubernetesClient(client)
                    .withCloseClientOnStop(false)
                    .withLeaderElectionConfiguration(election)
                    .withConcurrentReconciliationThreads(THREADS)
                    .withReconciliationTerminationTimeout(Duration.ofSeconds(5))
                    .withUseSSAToPatchPrimaryResource(false));
    operator.register(
        new PoolReconciler(api, metrics, config.peers(), memberCounter), this::configure);
    operator.register(
        new SpaceReconciler(api, metrics, new SpaceDirectoryClient(directory)),
        controller -> configure(controller).withFinalizer("earshot.dev/delete-space"));
    operator.register(
        new ReplayReconciler(
            api, metrics, ProbeClient.over(http), config.identity(), config.peers().credentials()),
        controller -> configure(controller).withFinalizer("earshot.dev/restore-pool"));
  }

  private <R extends HasMetadata> ControllerConfigurationOverrider<R> configure(
      ControllerConfigurationOverrider<R> controller) {
    return controller
        .settingNamespace(config.namespace())
        .withGenerationAware(false)
        .withOnUpdateFilter(ResourceWatches::metadataChanged)
        .withRetry(
            new GenericRetry().withoutMaxAttempts().setInitialInterval(500).setMaxInterval(15_000));
  }

  /**
   * Uses twice Kubernetes' usual timeouts, so that a starved node does not cost a healthy leader
   * its Lease.
   */
  private LeaderElectionConfiguration election(Runnable onLeaseLost) {
    var callbacks =
        new LeaderCallbacks(
            this::onElected,
            () -> {
              if (!closing) {
                onLeaseLost.run();
              }
            },
            leader -> LOG.infof("The Lease is held by %s", leader.isEmpty() ? "nobody" : leader));
    return LeaderElectionConfigurationBuilder.aLeaderElectionConfiguration(LEASE)
        .withLeaseNamespace(config.namespace())
        .withIdentity(config.identity())
        .withLeaseDuration(Duration.ofSeconds(30))
        .withRenewDeadline(Duration.ofSeconds(20))
        .withRetryPeriod(Duration.ofSeconds(3))
        .withLeaderCallbacks(callbacks)
        // The SDK would call System.exit even on a clean stop, from within the shutdown hook.
        .buildForTest(false);
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The task ends with the executor.
  private void onElected() {
    if (config.seed().isPresent()) {
      var creator = new InitialPoolCreator(api, config.seed().get());
      initialPoolTimer.scheduleWithFixedDelay(
          creator::createOnce, 0, INITIAL_POOL_PERIOD_SECONDS, TimeUnit.SECONDS);
    }
  }

  void start() {
    operator.start();
  }

  boolean isWatching() {
    return operator.getRuntimeInfo().isStarted()
        && operator.getRuntimeInfo().allEventSourcesAreHealthy();
  }

  @Override
  public void close() {
    closing = true;
    initialPoolTimer.shutdownNow();
    operator.stop();
    memberCounter.close();
    certificates.ifPresent(CertificateRefresher::close);
    directory.shutdownNow();
    releaseLease();
  }

  /** Releases the Lease, so that the next leader need not wait for it to expire. */
  private void releaseLease() {
    try {
      api.get(Lease.class, LEASE)
          .filter(lease -> config.identity().equals(lease.getSpec().getHolderIdentity()))
          .ifPresent(
              lease ->
                  api.merge(
                      lease,
                      Map.of(
                          "metadata",
                              Map.of("resourceVersion", lease.getMetadata().getResourceVersion()),
                          "spec", Map.of("holderIdentity", "", "leaseDurationSeconds", 1))));
    } catch (KubernetesClientException | ReconcileException failure) {
      LOG.warnf("The Lease was not released: %s", failure.getMessage());
    }
  }
}
