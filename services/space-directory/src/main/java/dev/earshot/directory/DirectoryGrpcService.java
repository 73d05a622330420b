package dev.earshot.directory;

import dev.earshot.kit.store.UnaryGrpcResponder;
import dev.earshot.rpc.InternalCallInterceptor;
import dev.earshot.wire.directory.DirectoryServiceGrpc;
import dev.earshot.wire.directory.FollowRequest;
import dev.earshot.wire.directory.FollowResponse;
import dev.earshot.wire.directory.WithdrawRequest;
import dev.earshot.wire.directory.WithdrawResponse;
import io.grpc.stub.StreamObserver;
import io.quarkus.grpc.GrpcService;
import io.quarkus.grpc.RegisterInterceptor;

/** Serves {@code DirectoryService}, through which peers follow the catalogue by long polling. */
@GrpcService
@RegisterInterceptor(InternalCallInterceptor.class)
public class DirectoryGrpcService extends DirectoryServiceGrpc.DirectoryServiceImplBase {
  private final CatalogueFollowerRegistry followers;
  private final ReplicaCoordinator replicas;

  DirectoryGrpcService(CatalogueFollowerRegistry followers, ReplicaCoordinator replicas) {
    this.followers = followers;
    this.replicas = replicas;
  }

  @Override
  public void follow(FollowRequest request, StreamObserver<FollowResponse> caller) {
    UnaryGrpcResponder.answer(caller, () -> replicas.follow(request));
  }

  @Override
  public void withdraw(WithdrawRequest request, StreamObserver<WithdrawResponse> caller) {
    UnaryGrpcResponder.answerNow(
        caller,
        () -> {
          followers.withdraw(request.getPeerId());
          return WithdrawResponse.getDefaultInstance();
        });
  }
}
