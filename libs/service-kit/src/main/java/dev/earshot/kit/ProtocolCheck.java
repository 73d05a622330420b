package dev.earshot.kit;

import dev.earshot.overlay.input.Refusal;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.grpc.StatusRuntimeException;
import io.quarkus.arc.Unremovable;
import jakarta.inject.Singleton;
import java.util.Optional;
import org.eclipse.microprofile.config.inject.ConfigProperty;

/**
 * Refuses calls from another cluster or an incompatible release. Put
 * {@code @RegisterInterceptor(ProtocolCheck.class)} on each internal gRPC service.
 */
@Singleton
@Unremovable
public final class ProtocolCheck implements ServerInterceptor {
  private final String cluster;

  public ProtocolCheck(@ConfigProperty(name = "earshot.cluster") String cluster) {
    this.cluster = cluster;
  }

  @Override
  public <Q, R> ServerCall.Listener<Q> interceptCall(
      ServerCall<Q, R> call, Metadata headers, ServerCallHandler<Q, R> next) {
    Optional<String> mismatch = Protocol.mismatch(cluster, headers);
    if (mismatch.isEmpty()) {
      return next.startCall(call, headers);
    }
    StatusRuntimeException refusal =
        Statuses.toStatus(new Refusal(Refusal.Kind.PRECONDITION, mismatch.get()));
    call.close(refusal.getStatus(), refusal.getTrailers());
    return new ServerCall.Listener<>() {};
  }
}
