package dev.earshot.rpc;

import dev.earshot.model.Refusal;
import dev.earshot.rpc.tls.ClusterTls;
import io.grpc.Grpc;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import java.util.Optional;

/**
 * Refuses calls that lack the cluster's certificate, or come from another cluster or an
 * incompatible release. Every internal gRPC service must be registered behind it.
 */
public final class InternalCallInterceptor implements ServerInterceptor {
  private final String cluster;
  private final ClusterTls tls;

  public InternalCallInterceptor(String cluster, ClusterTls tls) {
    this.cluster = cluster;
    this.tls = tls;
  }

  @Override
  public <Q, R> ServerCall.Listener<Q> interceptCall(
      ServerCall<Q, R> call, Metadata headers, ServerCallHandler<Q, R> next) {
    Status admission = tls.admit(call.getAttributes().get(Grpc.TRANSPORT_ATTR_SSL_SESSION));
    if (!admission.isOk()) {
      call.close(admission, new Metadata());
      return new ServerCall.Listener<>() {};
    }
    Optional<String> mismatch = ProtocolHeaders.mismatch(cluster, headers);
    if (mismatch.isEmpty()) {
      return next.startCall(call, headers);
    }
    StatusRuntimeException refusal =
        GrpcStatuses.toStatus(new Refusal(Refusal.Kind.PRECONDITION, mismatch.get()));
    call.close(refusal.getStatus(), refusal.getTrailers());
    return new ServerCall.Listener<>() {};
  }
}
