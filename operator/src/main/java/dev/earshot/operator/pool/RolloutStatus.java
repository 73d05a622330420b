package dev.earshot.operator.pool;

import static java.util.Objects.requireNonNullElse;

import dev.earshot.operator.resource.ConditionReason;
import dev.earshot.operator.resource.PeerPoolStatus;
import dev.earshot.operator.resource.ReconcileOutcome;
import io.fabric8.kubernetes.api.model.apps.Deployment;
import io.fabric8.kubernetes.api.model.apps.DeploymentCondition;
import io.fabric8.kubernetes.api.model.apps.DeploymentStatus;
import java.util.Objects;

/** Reads from a Deployment whether its pool is ready. */
final class RolloutStatus {
  private RolloutStatus() {}

  static ReconcileOutcome read(Deployment deployment, PeerPoolStatus status) {
    DeploymentStatus seen = requireNonNullElse(deployment.getStatus(), new DeploymentStatus());
    int desired = deployment.getSpec().getReplicas();
    status.desiredReplicas = desired;
    status.replicas = requireNonNullElse(seen.getReplicas(), 0);
    status.readyReplicas = requireNonNullElse(seen.getReadyReplicas(), 0);
    status.updatedReplicas = requireNonNullElse(seen.getUpdatedReplicas(), 0);

    String ready = "%d of %d peers are ready".formatted(status.readyReplicas, desired);
    if (!Objects.equals(seen.getObservedGeneration(), deployment.getMetadata().getGeneration())) {
      return ConditionReason.PROGRESSING.because(ready + ", and a change is under way");
    }
    if (status.replicas == desired
        && status.readyReplicas == desired
        && status.updatedReplicas == desired) {
      return ConditionReason.PEERS_READY.because(ready);
    }
    return seen.getConditions().stream()
        .filter(RolloutStatus::isStall)
        .findFirst()
        .map(stall -> ConditionReason.ROLLOUT_STALLED.because(ready + ": " + stall.getMessage()))
        .orElse(
            ConditionReason.PROGRESSING.because(
                "%s, and %d are up to date".formatted(ready, status.updatedReplicas)));
  }

  private static boolean isStall(DeploymentCondition condition) {
    return "ProgressDeadlineExceeded".equals(condition.getReason())
        || ("ReplicaFailure".equals(condition.getType()) && "True".equals(condition.getStatus()));
  }
}
