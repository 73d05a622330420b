package dev.earshot.cli;

import dev.earshot.bundle.Bundles;
import dev.earshot.v1.Event;
import dev.earshot.v1.GetSpaceRequest;
import dev.earshot.v1.GetSpaceResponse;
import dev.earshot.v1.Message;
import dev.earshot.v1.MessagingServiceGrpc;
import dev.earshot.v1.PublishRequest;
import dev.earshot.v1.PublishResponse;
import dev.earshot.v1.PublishStreamRequest;
import dev.earshot.v1.PublishStreamResponse;
import dev.earshot.v1.QueryRequest;
import dev.earshot.v1.QueryResponse;
import dev.earshot.v1.Space;
import dev.earshot.v1.SpaceServiceGrpc;
import dev.earshot.v1.SubscribeRequest;
import dev.earshot.v1.SubscribeResponse;
import dev.earshot.v1.UpdateSpaceRequest;
import dev.earshot.v1.UpdateSpaceResponse;
import io.grpc.Server;
import io.grpc.Status;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import io.grpc.stub.StreamObserver;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;

/** A peer on loopback that keeps the requests it gets, and gives the replies it was set up with. */
final class StubPeer {
  final List<Object> requests = new CopyOnWriteArrayList<>();
  final Queue<Message> streamed = new ConcurrentLinkedQueue<>();
  final List<Event> events = new CopyOnWriteArrayList<>();
  final List<QueryResponse> queryResponses = new CopyOnWriteArrayList<>();
  volatile PublishResponse receipt = PublishResponse.newBuilder().setId("m1").build();
  volatile Space space = Space.getDefaultInstance();
  volatile Status subscriptionEnd = Status.OK;
  private final Server server;

  StubPeer() throws IOException {
    server =
        NettyServerBuilder.forAddress(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0))
            .addService(new Messaging())
            .addService(new Spaces())
            .build()
            .start();
  }

  String address() {
    return "127.0.0.1:" + server.getPort();
  }

  <T> T lastRequest(Class<T> type) {
    return type.cast(requests.get(requests.size() - 1));
  }

  void stop() throws InterruptedException {
    server.shutdownNow().awaitTermination();
  }

  private <R> void reply(Object request, List<R> replies, StreamObserver<R> call) {
    requests.add(request);
    replies.forEach(call::onNext);
    call.onCompleted();
  }

  private final class Messaging extends MessagingServiceGrpc.MessagingServiceImplBase {
    @Override
    public void publish(PublishRequest request, StreamObserver<PublishResponse> call) {
      reply(request, List.of(receipt), call);
    }

    /** Refuses the payload {@code refuse}. */
    @Override
    public StreamObserver<PublishStreamRequest> publishStream(
        StreamObserver<PublishStreamResponse> call) {
      return new StreamObserver<>() {
        @Override
        public void onNext(PublishStreamRequest batch) {
          PublishStreamResponse.Builder response = PublishStreamResponse.newBuilder();
          for (Message message : Bundles.messages(batch)) {
            if (message.getPayload().toStringUtf8().equals("refuse")) {
              response
                  .addResultsBuilder()
                  .getErrorBuilder()
                  .setCode(Status.Code.RESOURCE_EXHAUSTED.value())
                  .setMessage("too fast");
            } else {
              streamed.add(message);
              response.addResultsBuilder().setAccepted(receipt.toBuilder().setId(message.getId()));
            }
          }
          call.onNext(response.build());
        }

        @Override
        public void onError(Throwable cause) {}

        @Override
        public void onCompleted() {}
      };
    }

    @Override
    public void query(QueryRequest request, StreamObserver<QueryResponse> call) {
      reply(request, queryResponses, call);
    }

    @Override
    public void subscribe(SubscribeRequest request, StreamObserver<SubscribeResponse> call) {
      requests.add(request);
      call.onNext(SubscribeResponse.newBuilder().addAllEvents(events).build());
      if (!subscriptionEnd.isOk()) {
        call.onError(subscriptionEnd.asException());
      }
    }
  }

  private final class Spaces extends SpaceServiceGrpc.SpaceServiceImplBase {
    @Override
    public void getSpace(GetSpaceRequest request, StreamObserver<GetSpaceResponse> call) {
      reply(request, List.of(GetSpaceResponse.newBuilder().setSpace(space).build()), call);
    }

    @Override
    public void updateSpace(UpdateSpaceRequest request, StreamObserver<UpdateSpaceResponse> call) {
      var response = UpdateSpaceResponse.newBuilder().setSpace(request.getSpace()).build();
      reply(request, List.of(response), call);
    }
  }
}
