package dev.earshot.peer.grpc;

import dev.earshot.peer.identity.AuthFilter;
import dev.earshot.runtime.status.ClusterHealthCheck;
import dev.earshot.v1.GetStatusRequest;
import dev.earshot.v1.GetStatusResponse;
import dev.earshot.v1.StatusServiceGrpc;
import io.grpc.stub.StreamObserver;
import io.quarkus.grpc.GrpcService;

/** {@code earshot.v1.StatusService}. */
@GrpcService
public final class StatusGrpcService extends StatusServiceGrpc.StatusServiceImplBase {
  private final ClusterHealthCheck status;

  StatusGrpcService(ClusterHealthCheck status) {
    this.status = status;
  }

  @Override
  public void getStatus(GetStatusRequest request, StreamObserver<GetStatusResponse> response) {
    status.inspect(AuthFilter.caller(), request.getSpace(), GrpcResponseStream.reply(response));
  }
}
