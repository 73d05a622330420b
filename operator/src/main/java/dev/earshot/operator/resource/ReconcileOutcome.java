package dev.earshot.operator.resource;

/** What a reconcile found, which becomes the {@code Ready} condition. */
public record ReconcileOutcome(ConditionReason reason, String message) {
  public boolean isReady() {
    return reason.kind() == ConditionReason.Kind.READY;
  }
}
