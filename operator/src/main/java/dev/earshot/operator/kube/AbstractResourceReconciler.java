package dev.earshot.operator.kube;

import com.fasterxml.jackson.databind.JsonNode;
import dev.earshot.model.text.ErrorTextTruncator;
import dev.earshot.operator.resource.ConditionReason;
import dev.earshot.operator.resource.ReconcileOutcome;
import dev.earshot.operator.resource.ResourceStatus;
import io.fabric8.kubernetes.api.model.Condition;
import io.fabric8.kubernetes.api.model.ConditionBuilder;
import io.fabric8.kubernetes.client.CustomResource;
import io.javaoperatorsdk.operator.api.reconciler.Context;
import io.javaoperatorsdk.operator.api.reconciler.Reconciler;
import io.javaoperatorsdk.operator.api.reconciler.UpdateControl;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/**
 * The base of the reconcilers. It reads a resource afresh, lets the subclass act on it, and writes
 * its status if that changed.
 */
public abstract class AbstractResourceReconciler<
        R extends CustomResource<?, ? extends ResourceStatus>>
    implements Reconciler<R> {
  /** How soon drift that no watch reports is undone. */
  protected static final Duration RESYNC = Duration.ofSeconds(30);

  private static final int MAX_MESSAGE_CHARS = 1_024;

  protected final KubernetesApi api;
  private final Class<R> type;
  private final Counter reconciles;

  protected AbstractResourceReconciler(Class<R> type, KubernetesApi api, MeterRegistry metrics) {
    this.type = type;
    this.api = api;
    this.reconciles = metrics.counter("earshot.operator.reconciles", "kind", type.getSimpleName());
  }

  /**
   * Moves the world toward the spec, and fills in the status. May throw an {@link
   * ReconcileException}.
   */
  protected abstract ReconcileOutcome converge(R resource);

  /** When to look again if nothing happens. */
  protected abstract Duration period(R resource, boolean statusChanged);

  @Override
  public final UpdateControl<R> reconcile(R cached, Context<R> context) {
    return UpdateControl.<R>noUpdate().rescheduleAfter(reconcile(cached.getMetadata().getName()));
  }

  /** Returns how long the next reconcile can wait. */
  public final Duration reconcile(String name) {
    try {
      // The SDK's copy may not have the last status yet, and acting on it would repeat work.
      return api.get(type, name)
          .filter(resource -> !resource.isMarkedForDeletion())
          .map(this::convergeAndReport)
          .orElse(RESYNC);
    } finally {
      reconciles.increment();
    }
  }

  private Duration convergeAndReport(R resource) {
    JsonNode before = api.tree(resource.getStatus());
    ReconcileOutcome outcome;
    try {
      outcome = converge(resource);
    } catch (ReconcileException exception) {
      outcome = exception.outcome();
    }
    return period(resource, report(resource, before, outcome));
  }

  /** Reports an outcome outside {@link #converge}, such as what holds up a deletion. */
  protected final void report(R resource, ReconcileOutcome outcome) {
    report(resource, api.tree(resource.getStatus()), outcome);
  }

  /** Returns whether the status changed. */
  private boolean report(R resource, JsonNode before, ReconcileOutcome outcome) {
    ResourceStatus status = resource.getStatus();
    Optional<Condition> last = status.readyCondition();
    status.observedGeneration = resource.getMetadata().getGeneration();
    Condition ready = condition(outcome, status.observedGeneration, last);
    status.conditions = List.of(ready);
    if (api.tree(status).equals(before)) {
      return false;
    }
    api.writeStatus(resource);
    if (last.filter(old -> ready.getReason().equals(old.getReason())).isEmpty()) {
      announce(resource, outcome, ready);
    }
    return true;
  }

  private void announce(R resource, ReconcileOutcome outcome, Condition ready) {
    if (outcome.reason().kind() == ConditionReason.Kind.PROBLEM) {
      api.warn(resource, ready.getReason(), ready.getMessage());
    } else {
      api.inform(resource, ready.getReason(), ready.getMessage());
    }
  }

  private Condition condition(ReconcileOutcome outcome, long generation, Optional<Condition> last) {
    String value = outcome.isReady() ? "True" : "False";
    return new ConditionBuilder()
        .withType("Ready")
        .withStatus(value)
        .withReason(outcome.reason().code())
        .withMessage(ErrorTextTruncator.of(outcome.message(), MAX_MESSAGE_CHARS))
        .withObservedGeneration(generation)
        .withLastTransitionTime(
            last.filter(condition -> value.equals(condition.getStatus()))
                .map(Condition::getLastTransitionTime)
                .orElseGet(api::timestamp))
        .build();
  }
}
