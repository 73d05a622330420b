package dev.earshot.operator.pool;

import dev.earshot.operator.kube.AbstractResourceReconciler;
import dev.earshot.operator.kube.KubernetesApi;
import dev.earshot.operator.kube.OperatorLabels;
import dev.earshot.operator.kube.PodStatuses;
import dev.earshot.operator.kube.ResourceWatches;
import dev.earshot.operator.resource.ChurnReplay;
import dev.earshot.operator.resource.PeerPool;
import dev.earshot.operator.resource.PeerPoolSpec.Autoscaling;
import dev.earshot.operator.resource.PeerPoolStatus;
import dev.earshot.operator.resource.ReconcileOutcome;
import io.fabric8.kubernetes.api.model.Service;
import io.fabric8.kubernetes.api.model.apps.Deployment;
import io.fabric8.kubernetes.api.model.policy.v1.PodDisruptionBudget;
import io.javaoperatorsdk.operator.api.reconciler.EventSourceContext;
import io.javaoperatorsdk.operator.processing.event.source.EventSource;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Gives each pool its Deployment, Service and disruption budget. */
public final class PoolReconciler extends AbstractResourceReconciler<PeerPool> {
  private static final Duration AUTOSCALING_PERIOD = Duration.ofSeconds(15);
  private static final Duration HELD_PERIOD = Duration.ofSeconds(3);

  private final PeerDefaults defaults;
  private final MemberCounter memberCounter;
  private final Autoscaler autoscaler = new Autoscaler();

  public PoolReconciler(
      KubernetesApi api,
      MeterRegistry metrics,
      PeerDefaults defaults,
      MemberCounter memberCounter) {
    super(PeerPool.class, api, metrics);
    this.defaults = defaults;
    this.memberCounter = memberCounter;
  }

  @Override
  public List<EventSource<?, PeerPool>> prepareEventSources(EventSourceContext<PeerPool> context) {
    return List.of(
        ResourceWatches.byLabel(Deployment.class, OperatorLabels.POOL, context),
        ResourceWatches.byLabel(Service.class, OperatorLabels.POOL, context),
        ResourceWatches.byLabel(PodDisruptionBudget.class, OperatorLabels.POOL, context));
  }

  @Override
  protected ReconcileOutcome converge(PeerPool pool) {
    String name = pool.getMetadata().getName();
    var manifests = new PoolManifests(pool, defaults);
    PeerPoolStatus status = pool.getStatus();
    status.selector = manifests.selector();
    status.address = manifests.address();

    // All three names are checked before anything is made.
    Optional<Service> service = api.owned(pool, Service.class, name);
    Optional<PodDisruptionBudget> budget = api.owned(pool, PodDisruptionBudget.class, name);
    Optional<Deployment> present = api.owned(pool, Deployment.class, name);
    api.apply(manifests.service(), service);
    api.apply(manifests.budget(), budget);

    Optional<ChurnReplay> replay = PoolLock.holder(api, pool);
    status.heldBy = replay.map(holder -> holder.getMetadata().getName()).orElse(null);
    Deployment deployment =
        replay.isPresent() && present.isPresent()
            ? held(present.get(), replay.get().getStatus().steadyPods)
            : api.apply(manifests.deployment(size(pool, present)), present);

    int before = present.map(PoolReconciler::replicas).orElse(0);
    if (replicas(deployment) != before) {
      api.inform(pool, "Scaled", "from %d to %d peers".formatted(before, replicas(deployment)));
    }
    return RolloutStatus.read(deployment, status);
  }

  @Override
  protected Duration period(PeerPool pool, boolean statusChanged) {
    if (pool.getStatus().heldBy != null) {
      return HELD_PERIOD;
    }
    return pool.getSpec().autoscaling() == null ? RESYNC : AUTOSCALING_PERIOD;
  }

  /**
   * During a replay, changes only the size. A rollout would replace the peers that must stay up, so
   * other changes wait.
   */
  private Deployment held(Deployment deployment, int steadyPods) {
    return steadyPods == 0 || steadyPods == replicas(deployment)
        ? deployment
        : api.merge(deployment, Map.of("spec", Map.of("replicas", steadyPods)));
  }

  private int size(PeerPool pool, Optional<Deployment> deployment) {
    Autoscaling rule = pool.getSpec().autoscaling();
    if (rule == null) {
      pool.getStatus().members = null;
      return pool.getSpec().replicas();
    }
    int present = deployment.map(PoolReconciler::replicas).orElse(0);
    List<String> peers =
        api.pods(OperatorLabels.ofPeers(pool.getMetadata().getName())).stream()
            .filter(PodStatuses::isReady)
            .map(pod -> PodStatuses.address(pod, PeerPodTemplate.PORT))
            .toList();
    MemberCounter.Count answered = memberCounter.count(peers);
    pool.getStatus().members = answered.members();
    var count =
        new MemberCounter.Count(answered.members(), answered.complete() && !peers.isEmpty());
    return autoscaler.size(pool.getMetadata().getUid(), rule, present, count, api.now());
  }

  private static int replicas(Deployment deployment) {
    return deployment.getSpec().getReplicas();
  }
}
