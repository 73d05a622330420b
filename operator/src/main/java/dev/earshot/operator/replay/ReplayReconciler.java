package dev.earshot.operator.replay;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.google.common.cache.CacheBuilder;
import dev.earshot.operator.kube.AbstractResourceReconciler;
import dev.earshot.operator.kube.KubernetesApi;
import dev.earshot.operator.kube.OperatorLabels;
import dev.earshot.operator.kube.PodCredentials;
import dev.earshot.operator.kube.ReconcileException;
import dev.earshot.operator.kube.ResourceWatches;
import dev.earshot.operator.pool.PoolLock;
import dev.earshot.operator.resource.ChurnReplay;
import dev.earshot.operator.resource.ChurnReplaySpec;
import dev.earshot.operator.resource.ChurnReplayStatus;
import dev.earshot.operator.resource.ChurnReplayStatus.Failure;
import dev.earshot.operator.resource.ChurnReplayStatus.Phase;
import dev.earshot.operator.resource.ChurnReplayStatus.Stage;
import dev.earshot.operator.resource.ConditionReason;
import dev.earshot.operator.resource.DurationFormat;
import dev.earshot.operator.resource.PeerPool;
import dev.earshot.operator.resource.ReconcileOutcome;
import io.fabric8.kubernetes.api.model.Pod;
import io.javaoperatorsdk.operator.api.reconciler.Cleaner;
import io.javaoperatorsdk.operator.api.reconciler.Context;
import io.javaoperatorsdk.operator.api.reconciler.DeleteControl;
import io.javaoperatorsdk.operator.api.reconciler.EventSourceContext;
import io.javaoperatorsdk.operator.processing.event.source.EventSource;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Locks a pool for each replay, lets the {@link ChurnReplayRunner} proceed, and restores the pool.
 */
public final class ReplayReconciler extends AbstractResourceReconciler<ChurnReplay>
    implements Cleaner<ChurnReplay> {
  private static final Duration AT_ONCE = Duration.ofMillis(20);
  private static final Duration RUNNING_PERIOD = Duration.ofSeconds(1);
  private static final Duration PENDING_PERIOD = Duration.ofSeconds(3);
  private static final int MIN_STEADY_PODS = 2;

  /** Bounds the probe's memory, which is a bit for each delivery. */
  private static final double MAX_DELIVERIES = 200e6;

  private static final int MAX_REMEMBERED = 256;

  private final ProbeClient probeClient;
  private final String operatorPod;
  private final PodCredentials credentials;
  private final Map<String, ChurnSchedule> schedules = byUid();
  private final Map<String, Instant> watchedSince = byUid();

  public ReplayReconciler(
      KubernetesApi api,
      MeterRegistry metrics,
      ProbeClient probeClient,
      String operatorPod,
      PodCredentials credentials) {
    super(ChurnReplay.class, api, metrics);
    this.probeClient = probeClient;
    this.operatorPod = operatorPod;
    this.credentials = credentials;
  }

  private static <V> Map<String, V> byUid() {
    return CacheBuilder.newBuilder()
        .maximumSize(MAX_REMEMBERED)
        .expireAfterAccess(Duration.ofMinutes(10))
        .<String, V>build()
        .asMap();
  }

  @Override
  public List<EventSource<?, ChurnReplay>> prepareEventSources(
      EventSourceContext<ChurnReplay> context) {
    return List.of(ResourceWatches.byLabel(Pod.class, OperatorLabels.REPLAY, context));
  }

  @Override
  protected ReconcileOutcome converge(ChurnReplay replay) {
    ChurnReplayStatus status = replay.getStatus();
    return switch (status.phase) {
      case Pending -> begin(replay);
      case Running -> proceed(replay);
      case Succeeded, Failed -> ChurnVerdictEvaluator.of(status.verdict, status.failure);
    };
  }

  @Override
  protected Duration period(ChurnReplay replay, boolean statusChanged) {
    ChurnReplayStatus status = replay.getStatus();
    if (status.phase != Phase.Running) {
      return status.phase == Phase.Pending ? PENDING_PERIOD : RESYNC;
    }
    if (statusChanged) {
      return AT_ONCE;
    }
    Duration untilDue = Duration.between(api.now(), Instant.parse(requireNonNull(status.dueTime)));
    return untilDue.isNegative() || untilDue.compareTo(RUNNING_PERIOD) > 0
        ? RUNNING_PERIOD
        : untilDue.plusMillis(1);
  }

  private ReconcileOutcome begin(ChurnReplay replay) {
    String poolName = replay.getSpec().pool();
    PeerPool pool = api.get(PeerPool.class, poolName).orElse(null);
    if (pool == null) {
      return ConditionReason.POOL_NOT_FOUND.because("there is no PeerPool " + poolName);
    }
    Optional<ChurnReplay> holder = PoolLock.holder(api, pool);
    if (holder.isPresent() && !PoolLock.isHeldBy(pool, replay)) {
      return ConditionReason.POOL_BUSY.because(
          "waiting for the replay " + holder.get().getMetadata().getName() + " to end");
    }
    // A pool that another replay has just let go may not have its own size back yet.
    if (!pool.getStatus().isReadyAt(pool.getMetadata().getGeneration())
        || (holder.isEmpty() && pool.getStatus().heldBy != null)) {
      return ConditionReason.POOL_NOT_READY.because("waiting for the pool to be ready");
    }
    int steadyPods =
        requireNonNullElse(
            replay.getSpec().steadyPods(),
            Math.max(MIN_STEADY_PODS, pool.getStatus().desiredReplicas));
    ChurnSchedule schedule;
    try {
      schedule = plan(replay.getSpec(), steadyPods);
    } catch (ReconcileException exception) {
      if (exception.outcome().reason() == ConditionReason.TRACE_NOT_FOUND) {
        throw exception;
      }
      PoolLock.release(api, pool, replay);
      replay.getStatus().failure = failure(exception);
      return conclude(replay.getStatus());
    }
    PoolLock.take(api, pool, replay);
    schedules.put(replay.getMetadata().getUid(), schedule);
    ChurnReplayStatus status = replay.getStatus();
    status.phase = Phase.Running;
    status.startTime = api.timestamp();
    status.steadyPods = steadyPods;
    status.scheduleDigest = schedule.digest();
    status.progress = schedule.progress(0, 0);
    status.enter(Stage.Preparing, api.now());
    return ConditionReason.PREPARING.because(
        "%d events over at least %s, with up to %d peers beside %d steady ones"
            .formatted(
                schedule.steps().size(),
                DurationFormat.format(schedule.length()),
                schedule.peak(),
                steadyPods));
  }

  private ChurnSchedule plan(ChurnReplaySpec spec, int steadyPods) {
    if (steadyPods >= spec.maxPods()) {
      throw ChurnTraceLoader.invalid(
          "the pool's %d peers leave no room under maxPods %d; raise it, or set steadyPods"
              .formatted(steadyPods, spec.maxPods()));
    }
    Duration timeout = DurationFormat.parse(spec.timeout());
    if ((double) spec.probe().rate() * timeout.toSeconds() * spec.maxPods() > MAX_DELIVERIES) {
      throw ChurnTraceLoader.invalid(
          "probe.rate x timeout in seconds x maxPods must be at most 200 million");
    }
    ChurnSchedule schedule =
        ChurnSchedule.of(
            ChurnTraceLoader.load(spec.trace(), api), spec, spec.maxPods() - steadyPods);
    if (schedule.length().compareTo(timeout) >= 0) {
      throw ChurnTraceLoader.invalid(
          "the trace takes %s, and timeout is %s; raise timeout or speed, or lower maxIdle"
              .formatted(DurationFormat.format(schedule.length()), spec.timeout()));
    }
    return schedule;
  }

  private ReconcileOutcome proceed(ChurnReplay replay) {
    ChurnReplayStatus status = replay.getStatus();
    Stage stage = requireNonNull(status.stage);
    Instant since = watchedSince.computeIfAbsent(replay.getMetadata().getUid(), uid -> api.now());
    var dependencies =
        new ChurnReplayRunner.Dependencies(api, probeClient, operatorPod, credentials, since);
    try {
      return switch (stage) {
        case Preparing -> new ChurnReplayRunner(dependencies, replay).prepare(schedule(replay));
        case Replaying -> new ChurnReplayRunner(dependencies, replay).replay(schedule(replay));
        case Settling -> new ChurnReplayRunner(dependencies, replay).settle();
        case Restoring -> restore(replay);
      };
    } catch (ReconcileException exception) {
      if (stage == Stage.Restoring) {
        throw exception;
      }
      return abort(replay, stage, exception);
    }
  }

  /** A probe that still works is asked for its verdict on what has happened so far. */
  private ReconcileOutcome abort(ChurnReplay replay, Stage stage, ReconcileException exception) {
    ChurnReplayStatus status = replay.getStatus();
    ReconcileOutcome cause = exception.outcome();
    boolean first = status.failure == null;
    if (first) {
      status.failure = failure(exception);
      api.warn(replay, "Aborted", cause.message());
    }
    if (first && stage != Stage.Preparing && cause.reason() != ConditionReason.PROBE_FAILED) {
      status.enter(Stage.Settling, api.now());
      return ConditionReason.SETTLING.because(cause.message());
    }
    status.enter(Stage.Restoring, api.now());
    return ConditionReason.RESTORING.because(cause.message());
  }

  /** Recomputed after the operator restarts, and then checked against the digest in the status. */
  private ChurnSchedule schedule(ChurnReplay replay) {
    String uid = replay.getMetadata().getUid();
    ChurnSchedule schedule = schedules.get(uid);
    if (schedule == null) {
      schedule = plan(replay.getSpec(), replay.getStatus().steadyPods);
      if (!schedule.digest().equals(replay.getStatus().scheduleDigest)) {
        throw new ReconcileException(
            ConditionReason.TRACE_CHANGED, "the trace is no longer the one that was begun");
      }
      schedules.put(uid, schedule);
    }
    return schedule;
  }

  /**
   * Removes the replay's pods and waits for the pool, but only until the pod timeout, so that a
   * dead node cannot hold back the verdict.
   */
  private ReconcileOutcome restore(ChurnReplay replay) {
    Instant since = Instant.parse(requireNonNull(replay.getStatus().dueTime));
    boolean keepWaiting = isWithinPodTimeout(replay, since);
    if (!release(replay, keepWaiting)) {
      return ConditionReason.RESTORING.because("waiting for the replay's pods to end");
    }
    boolean recovering =
        api.get(PeerPool.class, replay.getSpec().pool())
            .filter(
                pool ->
                    replay.getMetadata().getName().equals(pool.getStatus().heldBy)
                        || (pool.getStatus().heldBy == null
                            && !pool.getStatus().isReadyAt(pool.getMetadata().getGeneration())))
            .isPresent();
    return recovering && keepWaiting
        ? ConditionReason.RESTORING.because("waiting for the pool to be ready")
        : conclude(replay.getStatus());
  }

  private boolean isWithinPodTimeout(ChurnReplay replay, Instant since) {
    return api.now().isBefore(since.plus(DurationFormat.parse(replay.getSpec().podTimeout())));
  }

  /** Deletes the replay's pods. True once they are gone and the pool is let go. */
  private boolean release(ChurnReplay replay, boolean keepWaiting) {
    Collection<Pod> pods = ChurnReplayPods.read(api, replay).own().values();
    try {
      pods.forEach(api::delete);
    } catch (ReconcileException refusal) {
      // After the timeout a refusal is ignored, or a policy that protects pods would keep the pool
      // locked for good.
      if (keepWaiting) {
        throw refusal;
      }
    }
    if (keepWaiting && !pods.isEmpty()) {
      return false;
    }
    api.get(PeerPool.class, replay.getSpec().pool())
        .ifPresent(pool -> PoolLock.release(api, pool, replay));
    return true;
  }

  private ReconcileOutcome conclude(ChurnReplayStatus status) {
    ReconcileOutcome outcome = ChurnVerdictEvaluator.of(status.verdict, status.failure);
    status.phase = outcome.isReady() ? Phase.Succeeded : Phase.Failed;
    status.stage = null;
    status.dueTime = null;
    status.completionTime = api.timestamp();
    return outcome;
  }

  private static Failure failure(ReconcileException exception) {
    return new Failure(exception.outcome().reason().code(), exception.outcome().message());
  }

  @Override
  public DeleteControl cleanup(ChurnReplay replay, Context<ChurnReplay> context) {
    return remove(replay)
        ? DeleteControl.defaultDelete()
        : DeleteControl.noFinalizerRemoval().rescheduleAfter(RUNNING_PERIOD);
  }

  /** True once a replay that is being deleted may go. */
  boolean remove(ChurnReplay replay) {
    Instant since = Instant.parse(replay.getMetadata().getDeletionTimestamp());
    return release(replay, isWithinPodTimeout(replay, since));
  }
}
