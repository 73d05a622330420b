package dev.earshot.operator.resource;

/** What a reconcile found, which becomes the {@code Ready} condition. */
public record Finding(Reason reason, String message) {
  public boolean isReady() {
    return reason.kind() == Reason.Kind.READY;
  }
}
