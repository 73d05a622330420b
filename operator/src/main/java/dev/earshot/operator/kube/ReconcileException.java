package dev.earshot.operator.kube;

import static java.util.Objects.requireNonNull;

import dev.earshot.operator.resource.ConditionReason;
import dev.earshot.operator.resource.ReconcileOutcome;
import io.fabric8.kubernetes.api.model.HasMetadata;

/** Ends a reconcile with a problem that goes into the resource's {@code Ready} condition. */
public final class ReconcileException extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final ConditionReason reason;

  public ReconcileException(ConditionReason reason, String message) {
    super(message, null, false, false);
    this.reason = reason;
  }

  public static ReconcileException nameTaken(HasMetadata other) {
    return new ReconcileException(
        ConditionReason.NAME_TAKEN,
        "the %s %s exists and belongs to something else"
            .formatted(other.getKind(), other.getMetadata().getName()));
  }

  public ReconcileOutcome outcome() {
    return reason.because(requireNonNull(getMessage()));
  }
}
