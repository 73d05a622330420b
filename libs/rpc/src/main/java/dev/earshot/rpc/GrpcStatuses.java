package dev.earshot.rpc;

import dev.earshot.model.Refusal;
import dev.earshot.model.Refusal.Kind;
import dev.earshot.model.text.ErrorTextTruncator;
import dev.earshot.rpc.tls.TlsFailures;
import io.grpc.Metadata;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import java.util.Objects;
import java.util.Optional;

/** Converts a {@link Refusal} to a gRPC status and back. */
public final class GrpcStatuses {
  /**
   * The trailer that names the refusal's kind, since two kinds share a status code. It also shows
   * that the status comes from an Earshot service, and not from gRPC or a proxy.
   */
  public static final Metadata.Key<String> KIND =
      Metadata.Key.of("earshot-refusal", Metadata.ASCII_STRING_MARSHALLER);

  static final Metadata.Key<String> MISSING_SERVICE =
      Metadata.Key.of("earshot-missing-service", Metadata.ASCII_STRING_MARSHALLER);

  /** A description travels percent-encoded in the trailers, of which clients accept 8 KiB. */
  private static final int MAX_DESCRIPTION_CODE_POINTS = 500;

  private GrpcStatuses() {}

  public static StatusRuntimeException toStatus(Refusal refusal) {
    var trailers = new Metadata();
    trailers.put(KIND, refusal.kind().name());
    if (!refusal.missingService().isEmpty()) {
      trailers.put(MISSING_SERVICE, refusal.missingService());
    }
    return code(refusal.kind())
        .toStatus()
        .withDescription(ErrorTextTruncator.of(refusal.reason(), MAX_DESCRIPTION_CODE_POINTS))
        .asRuntimeException(trailers);
  }

  /**
   * Explains a failed call. The service's own refusal comes back as it was made; any other failure
   * is UNAVAILABLE and names the service.
   */
  public static Refusal toRefusal(String serviceName, Throwable failure) {
    if (failure instanceof Refusal refusal) {
      return refusal;
    }
    Status status = Status.fromThrowable(failure);
    Metadata trailers = Status.trailersFromThrowable(failure);
    String kindName = trailers == null ? null : trailers.get(KIND);
    for (Kind kind : Kind.values()) {
      if (kind.name().equals(kindName)) {
        return new Refusal(kind, Objects.requireNonNullElse(status.getDescription(), kind.name()));
      }
    }
    return Refusal.unavailable(serviceName + " is unavailable: " + explain(status));
  }

  private static Status.Code code(Kind kind) {
    return switch (kind) {
      case INVALID, TOO_LARGE -> Status.Code.INVALID_ARGUMENT;
      case UNAUTHENTICATED -> Status.Code.UNAUTHENTICATED;
      case FORBIDDEN -> Status.Code.PERMISSION_DENIED;
      case NOT_FOUND -> Status.Code.NOT_FOUND;
      case ALREADY_EXISTS -> Status.Code.ALREADY_EXISTS;
      case PRECONDITION -> Status.Code.FAILED_PRECONDITION;
      case CONFLICT -> Status.Code.ABORTED;
      case EXHAUSTED -> Status.Code.RESOURCE_EXHAUSTED;
      case UNAVAILABLE -> Status.Code.UNAVAILABLE;
      case INTERNAL -> Status.Code.INTERNAL;
    };
  }

  private static String explain(Status status) {
    if (status.getCode() == Status.Code.DEADLINE_EXCEEDED) {
      return "it did not answer in time";
    }
    Optional<String> ofTls = TlsFailures.explain(status);
    if (ofTls.isPresent()) {
      return ofTls.get();
    }
    if (TlsFailures.isHangUp(status)) {
      return "it hung up, as when it stops, or when it uses TLS and this process does not";
    }
    Throwable cause = status.getCause();
    if (cause != null && cause.getMessage() != null) {
      return cause.getMessage();
    }
    return Objects.requireNonNullElse(status.getDescription(), status.getCode().name());
  }
}
