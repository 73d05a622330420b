package dev.earshot.operator.pool;

import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.operator.FakeCluster;
import dev.earshot.operator.kube.OperatorLabels;
import dev.earshot.operator.kube.PodCredentials;
import dev.earshot.operator.kube.PodSpecs;
import dev.earshot.operator.resource.PeerPool;
import dev.earshot.operator.resource.PeerPoolStatus;
import io.fabric8.kubernetes.api.model.Affinity;
import io.fabric8.kubernetes.api.model.Condition;
import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.PodSpec;
import io.fabric8.kubernetes.api.model.Service;
import io.fabric8.kubernetes.api.model.ServiceBuilder;
import io.fabric8.kubernetes.api.model.apps.Deployment;
import io.fabric8.kubernetes.api.model.policy.v1.PodDisruptionBudget;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class PoolReconcilerTest {
  @RegisterExtension final FakeCluster cluster = new FakeCluster();

  private MemberCounter.Count members = new MemberCounter.Count(0, true);
  private final PoolReconciler reconciler =
      new PoolReconciler(cluster.api, cluster.metrics, FakeCluster.DEFAULTS, peers -> members);

  @Test
  void aPoolIsReadyOnceItsPeersAre() {
    cluster.create(PeerPool.class, "pool", "{}");
    reconcile();
    assertThat(ready().getReason()).isEqualTo("Progressing");
    assertThat(ready().getStatus()).isEqualTo("False");

    settle();

    assertThat(ready().getStatus()).isEqualTo("True");
    assertThat(ready().getMessage()).isEqualTo("3 of 3 peers are ready");
    PeerPoolStatus status = cluster.get(PeerPool.class, "pool").getStatus();
    assertThat(status.address).isEqualTo("pool.test.svc:7400");
    assertThat(status.selector).contains("earshot.dev/pool=pool");
    assertThat(cluster.get(Service.class, "pool").getSpec().getSelector())
        .isEqualTo(OperatorLabels.ofPeers("pool"));
    assertThat(
            cluster
                .get(PodDisruptionBudget.class, "pool")
                .getSpec()
                .getMaxUnavailable()
                .getIntVal())
        .isOne();
    assertThat(cluster.events()).containsExactlyInAnyOrder("Scaled", "Progressing", "PeersReady");
  }

  @Test
  void podsAreRestrictedAndDrainOnlyAfterASuccessorIsReady() {
    start("labels: {region: eu}");

    var spec = deployment().getSpec();
    PodSpec pod = spec.getTemplate().getSpec();
    Container peer = pod.getContainers().get(0);
    assertThat(spec.getStrategy().getRollingUpdate().getMaxUnavailable().getIntVal()).isZero();
    assertThat(spec.getTemplate().getMetadata().getLabels()).containsEntry("region", "eu");
    assertThat(pod.getTerminationGracePeriodSeconds())
        .isGreaterThan(peer.getLifecycle().getPreStop().getSleep().getSeconds() + 10);
    assertThat(pod.getSecurityContext().getRunAsNonRoot()).isTrue();
    assertThat(pod.getSecurityContext().getSeccompProfile().getType()).isEqualTo("RuntimeDefault");
    assertThat(pod.getAutomountServiceAccountToken()).isFalse();
    assertThat(pod.getEnableServiceLinks()).isFalse();
    assertThat(peer.getSecurityContext().getReadOnlyRootFilesystem()).isTrue();
    assertThat(peer.getSecurityContext().getAllowPrivilegeEscalation()).isFalse();
    assertThat(peer.getSecurityContext().getCapabilities().getDrop()).containsExactly("ALL");
  }

  @Test
  void peersKeepApartOnNodesThatHaveNoZone() {
    start("affinity: {nodeAffinity: {}}");

    assertThat(affinity().getNodeAffinity()).isNotNull();
    assertThat(affinity().getPodAntiAffinity().getPreferredDuringSchedulingIgnoredDuringExecution())
        .singleElement()
        .extracting(preference -> preference.getPodAffinityTerm().getTopologyKey())
        .isEqualTo("kubernetes.io/hostname");

    cluster.patch(PeerPool.class, "pool", "spec: {topologySpreadConstraints: [{maxSkew: 2}]}");
    reconcile();
    assertThat(affinity().getPodAntiAffinity()).isNull();
  }

  @Test
  void aUsersVariableReplacesTheOperators() {
    start("env: [{name: EARSHOT_SYNC_CACHE, value: 'other:1'}]");

    assertThat(peer().getEnv())
        .filteredOn(variable -> variable.getName().equals("EARSHOT_SYNC_CACHE"))
        .containsExactly(PodSpecs.variable("EARSHOT_SYNC_CACHE", "other:1"));
  }

  @Test
  void everyVariableComesAfterThoseThatItRefersTo() {
    start(
        "env: [{name: POD_IP, value: 127.0.0.9}, {name: HOST, value: cache},"
            + " {name: EARSHOT_SYNC_CACHE, value: '$(HOST):1'}]");

    assertThat(peer().getEnv())
        .extracting(variable -> variable.getName())
        .containsSubsequence("POD_IP", "EARSHOT_PEER_ADDRESS", "HOST", "EARSHOT_SYNC_CACHE");
  }

  @Test
  void anIpv6AddressGetsBrackets() {
    PeerPool pool = cluster.create(PeerPool.class, "pool", "{}");
    var defaults =
        new PeerDefaults(
            "peer", "Never", List.of(), List.of(), true, PodCredentials.NONE, Optional.empty());

    assertThat(
            new PeerPodTemplate(pool, defaults).build().getSpec().getContainers().get(0).getEnv())
        .contains(PodSpecs.variable("EARSHOT_PEER_ADDRESS", "[$(POD_IP)]:7400"));
  }

  @Test
  void tenReconcilesWithNothingChangedWriteNothing() {
    start("autoscaling: {maxReplicas: 4, membersPerPeer: 10}");

    long writes =
        cluster.writesDuring(
            () -> {
              for (int i = 0; i < 10; i++) {
                cluster.pass(Duration.ofSeconds(15));
                reconcile();
              }
            });

    assertThat(writes).isZero();
  }

  @Test
  void aChangeIsNotReadyUntilItIsRolledOut() {
    start("nodeSelector: {disk: ssd}");

    cluster.patch(PeerPool.class, "pool", "spec: {nodeSelector: {disk: null}}");
    assertThat(cluster.writesDuring(this::reconcile)).isPositive();

    assertThat(deployment().getSpec().getTemplate().getSpec().getNodeSelector()).isEmpty();
    assertThat(ready().getReason()).isEqualTo("Progressing");
    assertThat(ready().getObservedGeneration()).isEqualTo(2);
  }

  @Test
  void driftIsUndone() {
    start("replicas: 2");
    cluster.patch(Deployment.class, "pool", "spec: {replicas: 7}");
    cluster.client.services().withName("pool").delete();

    reconcile();

    assertThat(deployment().getSpec().getReplicas()).isEqualTo(2);
    assertThat(cluster.api.get(Service.class, "pool")).isPresent();
  }

  @Test
  void anotherOwnersServiceIsLeftAlone() {
    cluster.api.create(
        new ServiceBuilder().withNewMetadata().withName("pool").endMetadata().build());
    cluster.create(PeerPool.class, "pool", "{}");

    reconcile();

    assertThat(ready().getReason()).isEqualTo("NameTaken");
    assertThat(cluster.get(Service.class, "pool").getSpec()).isNull();
    assertThat(cluster.api.get(Deployment.class, "pool")).isEmpty();
  }

  @Test
  void aRefusalReachesTheUser() {
    cluster.create(PeerPool.class, "pool", "{}");
    cluster.refuse("/deployments");

    reconcile();

    assertThat(ready().getReason()).isEqualTo("Refused");
    assertThat(ready().getMessage()).isEqualTo("the API server refused the Deployment: over quota");
  }

  @Test
  void aStalledRolloutSaysWhy() {
    start("replicas: 2");
    cluster.patch(
        Deployment.class,
        "pool",
        "status: {readyReplicas: 1, conditions: [{reason: ProgressDeadlineExceeded, message: stuck}]}");

    reconcile();

    assertThat(ready().getReason()).isEqualTo("RolloutStalled");
    assertThat(ready().getMessage()).isEqualTo("1 of 2 peers are ready: stuck");
  }

  @Test
  void autoscalingFollowsTheMembers() {
    start("autoscaling: {minReplicas: 2, maxReplicas: 8, membersPerPeer: 10, scaleDownAfter: 1m}");
    assertThat(deployment().getSpec().getReplicas()).isEqualTo(2);

    members = new MemberCounter.Count(41, true);
    settle();
    assertThat(deployment().getSpec().getReplicas()).isEqualTo(5);

    members = new MemberCounter.Count(0, true);
    cluster.pass(Duration.ofSeconds(59));
    reconcile();
    assertThat(deployment().getSpec().getReplicas()).isEqualTo(5);
    cluster.pass(Duration.ofSeconds(1));
    reconcile();
    assertThat(deployment().getSpec().getReplicas()).isEqualTo(2);
  }

  @Test
  void theHoldOfAReplayThatIsGoneIsIgnored() {
    start("replicas: 2");
    cluster.patch(
        PeerPool.class,
        "pool",
        "{metadata: {annotations: {earshot.dev/held-by: gone}}, spec: {image: new}}");

    reconcile();

    assertThat(peer().getImage()).isEqualTo("new");
  }

  private void start(String spec) {
    cluster.create(PeerPool.class, "pool", spec);
    settle();
  }

  private void settle() {
    reconcile();
    cluster.rollOut("pool");
    reconcile();
  }

  private void reconcile() {
    reconciler.reconcile("pool");
  }

  private Condition ready() {
    return cluster.ready(PeerPool.class, "pool");
  }

  private Deployment deployment() {
    return cluster.get(Deployment.class, "pool");
  }

  private Affinity affinity() {
    return deployment().getSpec().getTemplate().getSpec().getAffinity();
  }

  private Container peer() {
    return deployment().getSpec().getTemplate().getSpec().getContainers().get(0);
  }
}
