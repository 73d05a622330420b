package dev.earshot.operator.kube;

import static java.util.Objects.requireNonNull;

import dev.earshot.operator.resource.Finding;
import dev.earshot.operator.resource.Reason;
import io.fabric8.kubernetes.api.model.HasMetadata;

/** Ends a reconcile with a finding that the user has to hear of. */
public final class Obstacle extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final Reason reason;

  public Obstacle(Reason reason, String message) {
    super(message, null, false, false);
    this.reason = reason;
  }

  public static Obstacle nameTaken(HasMetadata other) {
    return new Obstacle(
        Reason.NAME_TAKEN,
        "the %s %s exists and belongs to something else"
            .formatted(other.getKind(), other.getMetadata().getName()));
  }

  public Finding finding() {
    return reason.because(requireNonNull(getMessage()));
  }
}
