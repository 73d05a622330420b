package dev.earshot.kit;

import dev.earshot.kit.tls.ClusterTls;
import dev.earshot.kit.tls.Exposure;
import dev.earshot.model.Refusal;
import io.grpc.Grpc;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.quarkus.arc.Unremovable;
import jakarta.inject.Singleton;
import java.util.Optional;
import org.eclipse.microprofile.config.inject.ConfigProperty;

/**
 * Refuses calls without the cluster's certificate, from another cluster or from an incompatible
 * release. Put {@code @RegisterInterceptor(ProtocolCheck.class)} on each internal gRPC service.
 */
@Singleton
@Unremovable
public final class ProtocolCheck implements ServerInterceptor {
  private final String cluster;
  private final ClusterTls tls;

  /** Is made before the port opens, in every process that has an internal service. */
  ProtocolCheck(
      @ConfigProperty(name = "earshot.cluster") String cluster,
      @ConfigProperty(name = "quarkus.http.host") String host,
      @ConfigProperty(name = "earshot.insecure") boolean insecure,
      ClusterTls tls) {
    Exposure.checkInternalService(host, tls, insecure);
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
