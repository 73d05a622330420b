package dev.earshot.kit.store;

/** The database failed, as opposed to a request being refused. */
final class StoreException extends RuntimeException {
  private static final long serialVersionUID = 1;

  StoreException(String message, Throwable cause) {
    super(message, cause);
  }
}
