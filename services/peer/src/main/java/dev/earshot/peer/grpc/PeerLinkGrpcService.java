package dev.earshot.peer.grpc;

import dev.earshot.rpc.InternalCallInterceptor;
import dev.earshot.runtime.PeerRuntime;
import dev.earshot.runtime.link.InboundLinks;
import dev.earshot.wire.overlay.LinkRequest;
import dev.earshot.wire.overlay.LinkResponse;
import dev.earshot.wire.overlay.LinkServiceGrpc;
import io.grpc.stub.StreamObserver;
import io.quarkus.grpc.GrpcService;
import io.quarkus.grpc.RegisterInterceptor;

/** Serves the runtime's links between peers on the port that clients use too. */
@GrpcService
@RegisterInterceptor(InternalCallInterceptor.class)
public final class PeerLinkGrpcService extends LinkServiceGrpc.LinkServiceImplBase {
  private final InboundLinks links;

  PeerLinkGrpcService(PeerRuntime runtime) {
    links = runtime.linkService();
  }

  @Override
  public StreamObserver<LinkRequest> link(StreamObserver<LinkResponse> responses) {
    return links.link(responses);
  }
}
