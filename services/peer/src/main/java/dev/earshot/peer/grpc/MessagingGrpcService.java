package dev.earshot.peer.grpc;

import dev.earshot.peer.identity.AuthFilter;
import dev.earshot.runtime.api.MessagingApi;
import dev.earshot.runtime.loop.PeerEventLoop;
import dev.earshot.v1.AdvertiseRequest;
import dev.earshot.v1.AdvertiseResponse;
import dev.earshot.v1.MessagingServiceGrpc;
import dev.earshot.v1.PublishRequest;
import dev.earshot.v1.PublishResponse;
import dev.earshot.v1.PublishStreamRequest;
import dev.earshot.v1.PublishStreamResponse;
import dev.earshot.v1.QueryRequest;
import dev.earshot.v1.QueryResponse;
import dev.earshot.v1.SubscribeRequest;
import dev.earshot.v1.SubscribeResponse;
import dev.earshot.v1.UpdateMemberRequest;
import dev.earshot.v1.UpdateMemberResponse;
import io.grpc.stub.StreamObserver;
import io.quarkus.grpc.GrpcService;
import io.quarkus.grpc.RegisterInterceptor;

/** {@code earshot.v1.MessagingService}. */
@GrpcService
@RegisterInterceptor(TraceContextInterceptor.class)
public final class MessagingGrpcService extends MessagingServiceGrpc.MessagingServiceImplBase {
  private final MessagingApi messaging;
  private final PeerEventLoop loop;

  MessagingGrpcService(MessagingApi messaging, PeerEventLoop loop) {
    this.messaging = messaging;
    this.loop = loop;
  }

  @Override
  public void publish(PublishRequest request, StreamObserver<PublishResponse> response) {
    messaging.publish(
        AuthFilter.caller(),
        request,
        TraceContextInterceptor.current(),
        GrpcResponseStream.reply(response));
  }

  @Override
  public StreamObserver<PublishStreamRequest> publishStream(
      StreamObserver<PublishStreamResponse> responses) {
    return new PublishStreamCall(AuthFilter.caller(), messaging, loop, responses);
  }

  @Override
  public void subscribe(SubscribeRequest request, StreamObserver<SubscribeResponse> responses) {
    messaging.subscribe(AuthFilter.caller(), request, GrpcResponseStream.events(responses));
  }

  @Override
  public void query(QueryRequest request, StreamObserver<QueryResponse> responses) {
    messaging.query(
        AuthFilter.caller(),
        request,
        TraceContextInterceptor.current(),
        GrpcResponseStream.answers(responses));
  }

  @Override
  public StreamObserver<AdvertiseRequest> advertise(StreamObserver<AdvertiseResponse> responses) {
    return new AdvertiseCall(AuthFilter.caller(), messaging, loop, responses);
  }

  @Override
  public void updateMember(
      UpdateMemberRequest request, StreamObserver<UpdateMemberResponse> response) {
    messaging.updateMember(AuthFilter.caller(), request, GrpcResponseStream.reply(response));
  }
}
