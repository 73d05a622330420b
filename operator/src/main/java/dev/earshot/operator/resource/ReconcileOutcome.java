package dev.earshot.operator.resource;

/** The reason and message with which a reconcile ends, which become the {@code Ready} condition. */
public record ReconcileOutcome(ConditionReason reason, String message) {
  public boolean isReady() {
    return reason.kind() == ConditionReason.Kind.READY;
  }
}
