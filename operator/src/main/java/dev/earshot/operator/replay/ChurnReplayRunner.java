package dev.earshot.operator.replay;

import static java.util.Objects.requireNonNull;

import dev.earshot.operator.kube.KubernetesApi;
import dev.earshot.operator.kube.PodCredentials;
import dev.earshot.operator.kube.PodStatuses;
import dev.earshot.operator.kube.ReconcileException;
import dev.earshot.operator.probe.ProbeReport;
import dev.earshot.operator.probe.ProbeSettings;
import dev.earshot.operator.resource.ChurnReplay;
import dev.earshot.operator.resource.ChurnReplaySpec;
import dev.earshot.operator.resource.ChurnReplayStatus;
import dev.earshot.operator.resource.ChurnReplayStatus.Progress;
import dev.earshot.operator.resource.ChurnReplayStatus.Stage;
import dev.earshot.operator.resource.ConditionReason;
import dev.earshot.operator.resource.DurationFormat;
import dev.earshot.operator.resource.PeerPool;
import dev.earshot.operator.resource.ReconcileOutcome;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.PodTemplateSpec;
import io.fabric8.kubernetes.api.model.apps.Deployment;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Performs one reconcile of a running replay. It first makes the pods match the stored status, and
 * only then advances the status. So after a restart or a change of leader, no step is repeated or
 * skipped.
 */
final class ChurnReplayRunner {
  /**
   * What a run needs besides its resource.
   *
   * @param operatorPod whose image the probe runs
   * @param watchedSince when this operator took the replay on; waits before that do not count
   */
  record Dependencies(
      KubernetesApi api,
      ProbeClient probeClient,
      String operatorPod,
      PodCredentials credentials,
      Instant watchedSince) {}

  /** Extra time for publishes in flight to end, and for the verdict to be fetched. */
  private static final Duration FINISHING = Duration.ofMinutes(2);

  private final Dependencies dependencies;
  private final KubernetesApi api;
  private final ChurnReplay replay;
  private final ChurnReplaySpec spec;
  private final ChurnReplayStatus status;
  private final ChurnReplayPodFactory pods;
  private final ChurnReplayPods snapshot;
  private String awaitedFromProbe = "the probe to start";

  ChurnReplayRunner(Dependencies dependencies, ChurnReplay replay) {
    this.dependencies = dependencies;
    this.api = dependencies.api();
    this.replay = replay;
    this.spec = replay.getSpec();
    this.status = replay.getStatus();
    this.pods = new ChurnReplayPodFactory(replay);
    this.snapshot = ChurnReplayPods.read(api, replay);
  }

  /** Waits for the pool to hold still, then for the probe's traffic to flow. */
  ReconcileOutcome prepare(ChurnSchedule schedule) {
    checkTime();
    if (status.steadyPeers.isEmpty()) {
      List<Pod> peers = snapshot.runningPeers();
      if (!isPoolHeld()
          || peers.size() != status.steadyPods
          || !peers.stream().allMatch(PodStatuses::isReady)) {
        return waitFor(ConditionReason.PREPARING, status.steadyPods + " steady peers");
      }
      status.steadyPeers = new TreeMap<>();
      peers.forEach(
          pod -> status.steadyPeers.put(PodStatuses.name(pod), PodStatuses.restarts(pod)));
      status.dueTime = api.now().toString();
      return waitFor(ConditionReason.PREPARING, awaitedFromProbe);
    }
    checkSteadyPeers();
    if (snapshot.probe().isEmpty()) {
      create(probePod(schedule));
      return waitFor(ConditionReason.PREPARING, awaitedFromProbe);
    }
    ProbeReport report = instructProbe(Set.of(), false);
    if (report == null || !report.flowing()) {
      return waitFor(
          ConditionReason.PREPARING,
          report == null ? awaitedFromProbe : "traffic to flow" + cause(report));
    }
    enter(Stage.Replaying);
    return ConditionReason.REPLAYING.because("the probe's traffic flows");
  }

  ReconcileOutcome replay(ChurnSchedule schedule) {
    checkTime();
    checkSteadyPeers();
    Progress progress = requireNonNull(status.progress);
    Set<Integer> up = schedule.upAfter(progress.step());
    int room = arrange(schedule, up);
    ProbeReport report = instructProbe(names(up), false);
    if (report == null) {
      return waitFor(ConditionReason.REPLAYING, awaitedFromProbe);
    }
    if (progress.step() == progress.steps()) {
      Optional<String> late =
          up.stream().flatMap(pod -> notServing(pod, report).stream()).findFirst();
      if (late.isPresent()) {
        return waitFor(ConditionReason.REPLAYING, late.get());
      }
      enter(Stage.Settling);
      return ConditionReason.SETTLING.because("the trace has ended");
    }
    Instant now = api.now();
    if (now.isBefore(due())) {
      return ConditionReason.REPLAYING.because("on schedule");
    }
    ChurnSchedule.Advance advance =
        schedule.advance(progress.step(), room, pod -> notServing(pod, report));
    if (advance.done() > progress.step()) {
      long slip = progress.slipMillis() + Duration.between(due(), now).toMillis();
      status.progress = schedule.progress(advance.done(), slip);
      long pause =
          advance.done() < progress.steps()
              ? schedule.steps().get(advance.done()).pauseMillis()
              : 0;
      status.dueTime = now.plusMillis(pause).toString();
    }
    return advance.waitingFor() == null
        ? ConditionReason.REPLAYING.because("on schedule")
        : waitFor(ConditionReason.REPLAYING, advance.waitingFor());
  }

  /** Ends the trace's last peers under traffic, and then fetches the verdict. */
  ReconcileOutcome settle() {
    if (status.failure == null) {
      checkSteadyPeers();
    }
    List<Pod> left = snapshot.tracePods();
    left.forEach(api::delete);
    Duration podTimeout = DurationFormat.parse(spec.podTimeout());
    ProbeReport report = instructProbe(Set.of(), left.isEmpty() || hasWaited(podTimeout));
    if (report != null && report.verdict() != null) {
      status.verdict = report.verdict();
      enter(Stage.Restoring);
      return ConditionReason.RESTORING.because("the probe has given its verdict");
    }
    if (hasWaited(podTimeout.plus(DurationFormat.parse(spec.probe().settle())).plus(FINISHING))) {
      throw new ReconcileException(
          ConditionReason.PROBE_FAILED, "the probe gave no verdict in time");
    }
    return ConditionReason.SETTLING.because(
        "waiting for " + (left.isEmpty() ? "the verdict" : "pods to end"));
  }

  /**
   * Deletes and creates pods so that just these are up. Returns how many more pods the pool may
   * then have.
   */
  private int arrange(ChurnSchedule schedule, Set<Integer> up) {
    Set<String> wanted = names(up);
    for (Pod pod : snapshot.tracePods()) {
      if (!wanted.contains(PodStatuses.name(pod))) {
        end(pod);
      } else if (PodStatuses.hasEnded(pod) || pod.isMarkedForDeletion()) {
        throw new ReconcileException(
            ConditionReason.PEER_FAILED,
            PodStatuses.describe(pod) + " ended before the trace said so");
      }
    }
    int room = spec.maxPods() - snapshot.occupied();
    for (int number : up) {
      if (!snapshot.own().containsKey(pods.peerName(number)) && room-- > 0) {
        create(pods.peer(number, template(), schedule.crashes(number)));
        api.inform(replay, "PeerStarted", pods.peerName(number) + " joins");
      }
    }
    return room;
  }

  private void end(Pod pod) {
    if (!pod.isMarkedForDeletion()) {
      api.delete(pod);
      if (ChurnReplayPodFactory.crashesOnSigterm(pod)) {
        api.inform(replay, "PeerKilled", PodStatuses.name(pod) + " crashes");
      } else {
        api.inform(replay, "PeerDrained", PodStatuses.name(pod) + " leaves");
      }
    }
  }

  private void create(Pod pod) {
    if (api.owned(replay, Pod.class, PodStatuses.name(pod)).isEmpty()) {
      api.create(pod);
    }
  }

  private PodTemplateSpec template() {
    return api.get(Deployment.class, spec.pool())
        .orElseThrow(
            () ->
                new ReconcileException(
                    ConditionReason.STEADY_PEER_LOST, "the pool's Deployment is gone"))
        .getSpec()
        .getTemplate();
  }

  private Pod probePod(ChurnSchedule schedule) {
    Pod operator =
        api.get(Pod.class, dependencies.operatorPod())
            .orElseThrow(
                () ->
                    new ReconcileException(
                        ConditionReason.PROBE_FAILED,
                        "the probe runs the operator's image, but there is no pod "
                            + dependencies.operatorPod()));
    var settings =
        new ProbeSettings(
            replay.getMetadata().getUid(),
            spec.probe().space(),
            spec.probe().rate(),
            schedule.peak(),
            DurationFormat.parse(spec.timeout()).toMillis(),
            DurationFormat.parse(spec.probe().settle()).toMillis());
    Pod probe = pods.probe(operator, api.json().asJson(settings));
    dependencies.credentials().addToProbe(probe.getSpec());
    return probe;
  }

  /** Sends the probe its instructions. Returns null if it cannot be reached just now. */
  private @Nullable ProbeReport instructProbe(Set<String> churning, boolean finish) {
    Pod probe = snapshot.probe().orElse(null);
    if (probe == null || probe.isMarkedForDeletion() || PodStatuses.hasEnded(probe)) {
      String which = probe == null ? pods.probeName() : PodStatuses.describe(probe);
      throw new ReconcileException(
          ConditionReason.PROBE_FAILED, which + " ended before it gave a verdict");
    }
    awaitedFromProbe = PodStatuses.describe(probe) + " to answer";
    if (!PodStatuses.hasAddress(probe)) {
      return null;
    }
    try {
      String address = PodStatuses.address(probe, ProbeSettings.PORT);
      return dependencies
          .probeClient()
          .send(address, replay.getMetadata().getUid(), snapshot.instructions(churning, finish));
    } catch (IOException unreachable) {
      return null;
    }
  }

  /**
   * Says what the pod is still waiting for. Empty once it is ready and the probe has subscribed on
   * it.
   */
  private Optional<String> notServing(int number, ProbeReport report) {
    String name = pods.peerName(number);
    Pod pod = snapshot.own().get(name);
    if (pod == null || !PodStatuses.isReady(pod)) {
      return Optional.of((pod == null ? name : PodStatuses.describe(pod)) + " to be ready");
    }
    return report.visited().contains(name)
        ? Optional.empty()
        : Optional.of("the probe to subscribe on " + name + cause(report));
  }

  private static String cause(ProbeReport report) {
    return report.problem() == null ? "" : " (last problem: " + report.problem() + ")";
  }

  private boolean isPoolHeld() {
    PeerPool pool =
        api.get(PeerPool.class, spec.pool())
            .orElseThrow(
                () ->
                    new ReconcileException(
                        ConditionReason.POOL_NOT_FOUND, "the pool has been deleted"));
    return replay.getMetadata().getName().equals(pool.getStatus().heldBy)
        && pool.getStatus().desiredReplicas == status.steadyPods
        && pool.getStatus().isReadyAt(pool.getMetadata().getGeneration());
  }

  private void checkSteadyPeers() {
    Optional<String> lost = snapshot.lostSteadyPeer();
    if (lost.isPresent()) {
      throw new ReconcileException(
          ConditionReason.STEADY_PEER_LOST,
          "the steady peer " + lost.get() + " was stopped or restarted");
    }
  }

  private void checkTime() {
    Instant start = Instant.parse(requireNonNull(status.startTime));
    if (api.now().isAfter(start.plus(DurationFormat.parse(spec.timeout())))) {
      throw new ReconcileException(
          ConditionReason.TIMED_OUT, "the trace had not ended after " + spec.timeout());
    }
  }

  private ReconcileOutcome waitFor(ConditionReason stage, String what) {
    if (hasWaited(DurationFormat.parse(spec.podTimeout()))) {
      throw new ReconcileException(
          ConditionReason.TIMED_OUT, "waited %s for %s".formatted(spec.podTimeout(), what));
    }
    return stage.because("waiting for " + what);
  }

  private boolean hasWaited(Duration timeout) {
    Instant since = api.now().minus(timeout);
    return due().isBefore(since) && dependencies.watchedSince().isBefore(since);
  }

  private Instant due() {
    return Instant.parse(requireNonNull(status.dueTime));
  }

  private void enter(Stage stage) {
    status.enter(stage, api.now());
  }

  private Set<String> names(Set<Integer> numbers) {
    return numbers.stream().map(pods::peerName).collect(Collectors.toSet());
  }
}
