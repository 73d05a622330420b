package dev.earshot.operator;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.earshot.operator.kube.PodCredentials;
import dev.earshot.operator.kube.PodSpecs;
import dev.earshot.operator.pool.PeerDefaults;
import dev.earshot.operator.resource.PeerPool;
import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.EnvVar;
import io.fabric8.kubernetes.api.model.PodSpec;
import io.fabric8.kubernetes.api.model.apps.Deployment;
import io.fabric8.kubernetes.api.model.coordination.v1.Lease;
import io.micrometer.core.instrument.Counter;
import io.smallrye.config.SmallRyeConfigBuilder;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import org.eclipse.microprofile.config.Config;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The reconcilers as the SDK drives them. */
class ControllerManagerTest {
  private static final Duration TIMEOUT = Duration.ofSeconds(25);

  @RegisterExtension final FakeCluster cluster = new FakeCluster();

  private final Map<String, String> settings =
      new HashMap<>(
          Map.of(
              "earshot.cluster", "earshot",
              "earshot.bootstrap-directory", "127.0.0.1:1",
              "earshot.space-directory", "127.0.0.1:1",
              "earshot.sync-cache", "127.0.0.1:1",
              "earshot.operator.namespace", FakeCluster.NAMESPACE,
              "earshot.operator.identity", "operator-1",
              "earshot.operator.peer-image", "earshot/peer:1"));

  @Test
  @Tag("slow")
  void theLeaderFollowsChangesAndHandsOverWhenItStops() {
    var onLeaseLost = new AtomicBoolean();
    try (var controllers =
        new ControllerManager(
            config(), cluster.client, cluster.metrics, () -> onLeaseLost.set(true))) {
      controllers.start();
      assertThat(controllers.isWatching()).isTrue();

      cluster.create(PeerPool.class, "pool", "replicas: 1");
      await().atMost(TIMEOUT).until(() -> cluster.api.get(Deployment.class, "pool").isPresent());
      cluster.rollOut("pool");
      await()
          .atMost(TIMEOUT)
          .until(() -> cluster.get(PeerPool.class, "pool").getStatus().isReadyAt(1));

      Counter reconciles =
          cluster.metrics.counter("earshot.operator.reconciles", "kind", "PeerPool");
      double before = reconciles.count();
      cluster.patch(PeerPool.class, "pool", "metadata: {annotations: {touched: now}}");
      await().atMost(TIMEOUT).until(() -> reconciles.count() > before);
      assertThat(leader()).isEqualTo("operator-1");
    }

    assertThat(leader()).isEmpty();
    assertThat(onLeaseLost).isFalse();
  }

  @Test
  void theConfigurationIsPassedOnToPeers() {
    settings.put("earshot.trace-ratio", "0.5");
    settings.put("earshot.operator.peer-image-pull-secrets", "one, two,");
    settings.put("kubernetes.service.host", "fd00::1");

    PeerDefaults peers = config().peers();

    assertThat(peers.env())
        .hasSize(5)
        .contains(
            PodSpecs.variable("EARSHOT_TRACE_RATIO", "0.5"),
            PodSpecs.variable("EARSHOT_SYNC_CACHE", "127.0.0.1:1"));
    assertThat(peers.pullSecrets()).containsExactly("one", "two");
    assertThat(peers.ipv6()).isTrue();
  }

  @Test
  void peersAndProbesGetTheCertificateAndTheirOwnTokens() {
    settings.put("earshot.operator.tls-secret", "own-tls");
    settings.put("earshot.tls.identity", "test.earshot.internal");
    settings.put("earshot.operator.token-audience", "earshot");
    settings.put("earshot.operator.peer-env", "EARSHOT_AUTH_ADMINS=a=b,c\n\n");
    PeerDefaults peers = config().peers();
    PodSpec peer = PodSpecs.restricted(new Container()).build();
    PodSpec probe = PodSpecs.restricted(new Container()).build();

    peers.credentials().addToPeer(peer);
    peers.credentials().addToProbe(probe);

    EnvVar dir = PodSpecs.variable("EARSHOT_TLS_DIR", PodCredentials.TLS_DIR);
    assertThat(peers.env()).contains(dir, PodSpecs.variable("EARSHOT_AUTH_ADMINS", "a=b,c"));
    assertThat(peer.getAutomountServiceAccountToken()).isTrue();
    assertThat(peer.getVolumes().get(1).getSecret().getSecretName()).isEqualTo("own-tls");
    assertThat(probe.getAutomountServiceAccountToken()).isFalse();
    assertThat(probe.getContainers().get(0).getEnv()).contains(dir);
    assertThat(probe.getVolumes().get(2).getProjected().toString()).contains("audience=earshot");
  }

  @Test
  void aMissingSettingIsNamed() {
    settings.remove("earshot.operator.peer-image");

    assertThatThrownBy(this::config).hasMessage("the operator needs EARSHOT_OPERATOR_PEER_IMAGE");
  }

  private OperatorConfig config() {
    Config config = new SmallRyeConfigBuilder().withDefaultValues(settings).build();
    return OperatorConfig.read(config);
  }

  private String leader() {
    return cluster.get(Lease.class, "earshot-operator").getSpec().getHolderIdentity();
  }
}
