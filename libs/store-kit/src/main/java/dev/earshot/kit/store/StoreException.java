package dev.earshot.kit.store;

import dev.earshot.kit.store.DatabaseEngine.Fault;
import java.sql.SQLException;
import org.jspecify.annotations.Nullable;

/** The database failed, as opposed to a request being refused. */
final class StoreException extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final Fault fault;

  StoreException(Fault fault, String message, @Nullable Throwable cause) {
    super(message, cause);
    this.fault = fault;
  }

  static StoreException of(DatabaseEngine engine, SQLException cause) {
    // PostgreSQL starts with a severity, which would pass for that of this service's log line.
    String message = String.valueOf(cause.getMessage()).replaceAll("\\b(ERROR|FATAL): ", "");
    return new StoreException(engine.classify(cause), message, cause);
  }

  static StoreException damaged(String what) {
    return new StoreException(Fault.DAMAGE, what, null);
  }

  static StoreException unusable(String why) {
    return new StoreException(Fault.UNREACHABLE, why, null);
  }

  Fault fault() {
    return fault;
  }

  String reason() {
    return String.valueOf(getMessage());
  }

  boolean hasState(String sqlState) {
    return getCause() instanceof SQLException cause && sqlState.equals(cause.getSQLState());
  }
}
