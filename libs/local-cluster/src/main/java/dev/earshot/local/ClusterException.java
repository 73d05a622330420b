package dev.earshot.local;

/** The cluster, or one of its processes, did not do what it was told. */
public final class ClusterException extends RuntimeException {
  private static final long serialVersionUID = 1;

  ClusterException(String message) {
    super(message);
  }

  ClusterException(String message, Exception cause) {
    super(message + ": " + cause, cause);
  }

  /** Also restores the thread's interrupt flag. */
  static ClusterException interrupted() {
    Thread.currentThread().interrupt();
    return new ClusterException("interrupted");
  }
}
