package dev.earshot.operator.replay;

import static java.nio.charset.StandardCharsets.UTF_16;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.operator.FakeCluster;
import dev.earshot.operator.kube.OperatorLabels;
import dev.earshot.operator.kube.PodCredentials;
import dev.earshot.operator.kube.PodSpecs;
import dev.earshot.operator.kube.PodStatuses;
import dev.earshot.operator.pool.MemberCounter;
import dev.earshot.operator.pool.PoolReconciler;
import dev.earshot.operator.probe.ProbeInstructions;
import dev.earshot.operator.probe.ProbeReport;
import dev.earshot.operator.resource.ChurnReplay;
import dev.earshot.operator.resource.ChurnReplayStatus;
import dev.earshot.operator.resource.ChurnReplayStatus.Phase;
import dev.earshot.operator.resource.ChurnReplayStatus.Progress;
import dev.earshot.operator.resource.ChurnReplayStatus.Stage;
import dev.earshot.operator.resource.ChurnReplayVerdict;
import dev.earshot.operator.resource.PeerPool;
import io.fabric8.kubernetes.api.model.Condition;
import io.fabric8.kubernetes.api.model.ConfigMap;
import io.fabric8.kubernetes.api.model.ConfigMapBuilder;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.PodBuilder;
import io.fabric8.kubernetes.api.model.PodSpec;
import io.fabric8.kubernetes.api.model.apps.Deployment;
import java.time.Duration;
import java.util.Base64;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BooleanSupplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Each reconcile is made by a new operator, unless a test needs one that remembers. */
class ReplayReconcilerTest {
  private static final String TRACE =
      "trace: {inline: \"0,join,a\\n0,join,b\\n2s,crash,a\\n2s,join,c\\n4s,leave,b\"}";

  @RegisterExtension final FakeCluster cluster = new FakeCluster();

  private final PoolReconciler pools =
      new PoolReconciler(
          cluster.api,
          cluster.metrics,
          FakeCluster.DEFAULTS,
          peers -> new MemberCounter.Count(0, true));
  private final Map<String, Pod> made = new TreeMap<>();
  private final Set<String> neverReady = new HashSet<>();
  private ReplayReconciler lasting;
  private long lost;
  private int mostPeers;

  @BeforeEach
  void install() {
    cluster.api.create(
        new PodBuilder()
            .withNewMetadata()
            .withName("operator")
            .endMetadata()
            .withNewSpec()
            .addNewContainer()
            .withImage("earshot/operator:1")
            .endContainer()
            .endSpec()
            .build());
    cluster.create(
        PeerPool.class, "pool", "{replicas: 3, env: [{name: JAVA_TOOL_OPTIONS, value: -Xss1m}]}");
    runPool();
  }

  @Test
  void aReplaySurvivesARestartAtEveryStepAndRestoresThePool() {
    create("run", TRACE + ", maxPods: 4, steadyPods: 2");

    runUntil(() -> status().stage == Stage.Replaying);
    assertThat(deployment().getSpec().getReplicas()).isEqualTo(2);
    mostPeers = 0;
    runToTheEnd();

    assertThat(status().phase).isEqualTo(Phase.Succeeded);
    assertThat(ready().getStatus()).isEqualTo("True");
    assertThat(status().verdict.expected()).isEqualTo(100);
    Progress progress = status().progress;
    assertThat(progress).isEqualTo(new Progress(5, 5, 3, 1, 1, progress.slipMillis()));
    assertThat(mostPeers).isEqualTo(4);
    assertThat(cluster.events())
        .filteredOn(reason -> reason.matches("Peer[A-Z].*"))
        .containsExactlyInAnyOrder(
            "PeerStarted", "PeerStarted", "PeerStarted", "PeerKilled", "PeerDrained");
    assertThat(made.get("run-probe").getSpec().getContainers().get(0).getImage())
        .isEqualTo("earshot/operator:1");
    assertRestored();
    assertThat(
            cluster.writesDuring(
                () -> IntStream.range(0, 10).forEach(i -> operator().reconcile("run"))))
        .isZero();
  }

  @Test
  void onlyAPodThatWillCrashDiesOfSigterm() {
    create("run", TRACE);

    runUntil(() -> made.containsKey("run-2"));

    PodSpec crashing = made.get("run-1").getSpec();
    assertThat(crashing.getShareProcessNamespace()).isTrue();
    assertThat(crashing.getContainers().get(0).getLifecycle()).isNull();
    assertThat(crashing.getContainers().get(0).getEnv())
        .endsWith(
            PodSpecs.variable("POOL_JAVA_TOOL_OPTIONS", "-Xss1m"),
            PodSpecs.variable("JAVA_TOOL_OPTIONS", "$(POOL_JAVA_TOOL_OPTIONS) -Xrs"));
    assertThat(made.get("run-2").getSpec().getContainers())
        .isEqualTo(deployment().getSpec().getTemplate().getSpec().getContainers());
  }

  @Test
  void lostMessagesFailTheReplay() {
    lost = 3;
    create("run", "trace: {inline: '0,join,a'}");

    runToTheEnd();

    assertFailed("MessagesLost", "of 100 deliveries, 3 were lost");
  }

  @Test
  void aPodThatNeverComesUpIsWaitedForAndNotKilled() {
    lasting = operator();
    neverReady.add("run-1");
    create("run", TRACE);
    runUntil(() -> ready().getMessage().equals("waiting for run-1 to be ready"));

    cluster.pass(Duration.ofMinutes(4));
    round();
    assertThat(cluster.get(Pod.class, "run-1").isMarkedForDeletion()).isFalse();
    cluster.pass(Duration.ofMinutes(1));
    runToTheEnd();

    assertFailed("TimedOut", "waited 5m for run-1 to be ready");
    assertThat(status().progress.crashes()).isZero();
  }

  @Test
  void aPodThatFitsOnNoNodeSaysWhy() {
    neverReady.add("run-1");
    create("run", TRACE);
    runUntil(() -> ready().getMessage().equals("waiting for run-1 to be ready"));

    cluster.patch(
        Pod.class,
        "run-1",
        "status: {conditions: [{type: PodScheduled, reason: Unschedulable, message: no memory}]}");
    round();

    assertThat(ready().getMessage()).isEqualTo("waiting for run-1 (no memory) to be ready");
  }

  @Test
  void aPodThatMayNotBeDeletedDoesNotKeepThePoolHeld() {
    create("run", "trace: {inline: '0,join,a'}, steadyPods: 2");
    runUntil(() -> status().stage == Stage.Replaying);
    cluster.refuse("/pods/run-probe");
    runUntil(() -> ready().getReason().equals("Refused"));

    cluster.pass(Duration.ofMinutes(5));
    runToTheEnd();

    assertThat(deployment().getSpec().getReplicas()).isEqualTo(3);
  }

  @Test
  void thePoolHoldsStillForOneReplayAtATime() {
    create("run", TRACE);
    runUntil(() -> status().stage == Stage.Replaying);
    create("next", TRACE);
    cluster.patch(PeerPool.class, "pool", "spec: {replicas: 4, image: newer}");

    round();
    operator().reconcile("next");
    assertThat(cluster.ready(ChurnReplay.class, "next").getReason()).isEqualTo("PoolBusy");
    assertThat(deployment().getSpec().getReplicas()).isEqualTo(3);
    assertThat(deployment().toString()).doesNotContain("newer");

    runToTheEnd();
    operator().reconcile("next");
    assertThat(deployment().toString()).contains("newer");
    assertThat(cluster.get(ChurnReplay.class, "next").getStatus().steadyPods).isEqualTo(4);
  }

  @Test
  void deletingAReplayRestoresThePool() {
    create("run", TRACE + ", steadyPods: 2");
    runUntil(() -> made.containsKey("run-2"));
    cluster.patch(ChurnReplay.class, "run", "metadata: {finalizers: [earshot.dev/restore-pool]}");
    cluster.client.resources(ChurnReplay.class).withName("run").delete();
    ChurnReplay deleted = cluster.get(ChurnReplay.class, "run");

    assertThat(operator().remove(deleted)).isFalse();
    runKubelet();
    assertThat(operator().remove(deleted)).isTrue();
    runPool();

    assertRestored();
  }

  @Test
  void aProbeThatDiesLeavesNoVerdict() {
    create("run", TRACE);
    runUntil(() -> status().stage == Stage.Replaying);

    cluster.remove("run-probe");
    runToTheEnd();

    assertFailed("ProbeFailed", "run-probe ended");
    assertThat(status().verdict).isNull();
  }

  @Test
  void aSteadyPeerThatRestartsFailsTheReplayWithAVerdict() {
    create("run", TRACE);
    runUntil(() -> status().stage == Stage.Replaying);

    cluster.patch(Pod.class, "pool-own-1", "status: {containerStatuses: [{restartCount: 1}]}");
    runToTheEnd();

    assertFailed("SteadyPeerLost", "pool-own-1");
    assertThat(status().verdict).isNotNull();
  }

  @Test
  void aPodThatIsRefusedFailsTheReplay() {
    create("run", TRACE);
    cluster.refuse("/pods");

    runToTheEnd();

    assertFailed("Refused", "over quota");
  }

  @Test
  void aTraceIsWaitedForAndMustNotChange() {
    create("run", "trace: {configMap: {name: traces, key: spot}}");
    round();
    assertThat(ready().getReason()).isEqualTo("TraceNotFound");
    assertThat(status().phase).isEqualTo(Phase.Pending);

    var traces = new ConfigMapBuilder().withNewMetadata().withName("traces").endMetadata();
    cluster.api.create(traces.addToData("spot", "0,join,a").build());
    runUntil(() -> status().phase == Phase.Running);
    cluster.patch(ConfigMap.class, "traces", "data: {spot: \"0,join,a\\n0,join,b\"}");
    runToTheEnd();

    assertFailed("TraceChanged", "no longer");
  }

  @Test
  void aTraceThatASpreadsheetSavedIsFoundInBinaryData() {
    byte[] saved = "Outages\r\nTime;Event;Peer\r\n0;Join;a\r\n1,5s;Reboot;a\r\n".getBytes(UTF_16);
    var traces = new ConfigMapBuilder().withNewMetadata().withName("traces").endMetadata();
    cluster.api.create(
        traces.addToBinaryData("spot", Base64.getEncoder().encodeToString(saved)).build());

    create("run", "trace: {configMap: {name: traces, key: spot}}");
    operator().reconcile("run");

    assertFailed("InvalidReplay", "spot in ConfigMap traces, line 4: the event \"Reboot\"");
  }

  @Test
  void aReplayThatCannotWorkFailsAtOnce() {
    Map<String, String> mistakes =
        Map.of(
            TRACE + ", maxPods: 3",
            "leave no room",
            TRACE + ", timeout: 3s",
            "the trace takes 4s",
            TRACE + ", timeout: 9d, probe: {rate: 1000}",
            "200 million",
            "trace: {inline: 'soon,join,a'}",
            "trace.inline, line 1: the time");
    mistakes.forEach(
        (spec, message) -> {
          ChurnReplay replay = create("run", spec);
          operator().reconcile("run");
          assertFailed("InvalidReplay", message);
          cluster.client.resource(replay).delete();
        });
  }

  private ChurnReplay create(String name, String spec) {
    return cluster.create(ChurnReplay.class, name, "{pool: pool, " + spec + "}");
  }

  private ReplayReconciler operator() {
    return lasting != null
        ? lasting
        : new ReplayReconciler(
            cluster.api, cluster.metrics, this::probe, "operator", PodCredentials.NONE);
  }

  private ProbeReport probe(String address, String run, ProbeInstructions instructions) {
    var time = new ChurnReplayVerdict.Percentiles(1, 2, 3);
    var flow = new ChurnReplayVerdict.TrafficStats(20, 0, 0, time);
    return new ProbeReport(
        true,
        instructions.churning().stream()
            .filter(ProbeInstructions.Peer::ready)
            .map(ProbeInstructions.Peer::name)
            .collect(Collectors.toSet()),
        null,
        instructions.finish()
            ? new ChurnReplayVerdict(100, lost, 0, 0, 0, 0, 0, flow, flow, time)
            : null);
  }

  private void runToTheEnd() {
    runUntil(() -> status().completionTime != null);
  }

  private void runUntil(BooleanSupplier condition) {
    for (int i = 0; i < 60; i++) {
      round();
      if (condition.getAsBoolean()) {
        return;
      }
    }
    throw new AssertionError("stuck: " + ready());
  }

  /** The operator goes twice for each of the kubelet's turns, so that it meets pods in between. */
  private void round() {
    operator().reconcile("run");
    operator().reconcile("run");
    mostPeers = Math.max(mostPeers, cluster.api.pods(OperatorLabels.ofPeers("pool")).size());
    runKubelet();
    if (status().stage == Stage.Replaying || status().stage == Stage.Settling) {
      pools.reconcile("pool");
    } else {
      runPool();
    }
    cluster.pass(Duration.ofSeconds(1));
  }

  private void runKubelet() {
    for (Pod pod : replayPods()) {
      String name = PodStatuses.name(pod);
      if (pod.isMarkedForDeletion()) {
        cluster.remove(name);
      } else if (made.putIfAbsent(name, pod) == null && !neverReady.contains(name)) {
        cluster.start(name);
      }
    }
  }

  private void runPool() {
    pools.reconcile("pool");
    cluster.rollOut("pool");
    pools.reconcile("pool");
  }

  private void assertFailed(String reason, String message) {
    assertThat(status().phase).isEqualTo(Phase.Failed);
    assertThat(ready().getReason()).isEqualTo(reason);
    assertThat(ready().getMessage()).contains(message);
    assertRestored();
  }

  private void assertRestored() {
    assertThat(replayPods()).isEmpty();
    assertThat(deployment().getSpec().getReplicas()).isEqualTo(3);
    PeerPool pool = cluster.get(PeerPool.class, "pool");
    assertThat(pool.getMetadata().getAnnotations()).isEmpty();
    assertThat(pool.getStatus().heldBy).isNull();
  }

  private List<Pod> replayPods() {
    return cluster.api.pods(Map.of(OperatorLabels.REPLAY, "run"));
  }

  private ChurnReplayStatus status() {
    return cluster.get(ChurnReplay.class, "run").getStatus();
  }

  private Condition ready() {
    return cluster.ready(ChurnReplay.class, "run");
  }

  private Deployment deployment() {
    return cluster.get(Deployment.class, "pool");
  }
}
