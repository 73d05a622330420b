package dev.earshot.client;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.v1.AdvertiseRequest;
import dev.earshot.v1.AdvertiseResponse;
import dev.earshot.v1.Event;
import dev.earshot.v1.MessagingServiceGrpc;
import dev.earshot.v1.PublishRequest;
import dev.earshot.v1.PublishResponse;
import dev.earshot.v1.PublishStreamRequest;
import dev.earshot.v1.PublishStreamResponse;
import dev.earshot.v1.QueryRequest;
import dev.earshot.v1.QueryResponse;
import dev.earshot.v1.Ready;
import dev.earshot.v1.SubscribeRequest;
import dev.earshot.v1.SubscribeResponse;
import dev.earshot.v1.UpdateMemberRequest;
import dev.earshot.v1.UpdateMemberResponse;
import io.grpc.Metadata;
import io.grpc.Server;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.grpc.Status;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;

/**
 * A peer on loopback that says {@code ready} by itself, and leaves every other reply to the test.
 */
final class FakePeer extends MessagingServiceGrpc.MessagingServiceImplBase {
  /** A request, and the stream that its replies go to. */
  record Call<Q, R>(Q request, ServerCallStreamObserver<R> replies) {
    void send(R reply) {
      replies.onNext(reply);
    }

    void finish(R reply) {
      replies.onNext(reply);
      replies.onCompleted();
    }

    void miss(String service) {
      var trailers = new Metadata();
      trailers.put(CallAttempt.MISSING_SERVICE, service);
      replies.onError(
          Status.UNAVAILABLE.withDescription(service + " is unreachable").asException(trailers));
    }

    void fail(Status status, String description) {
      replies.onError(status.withDescription(description).asException());
    }
  }

  final BlockingQueue<Call<PublishRequest, PublishResponse>> publishes = queue();
  final BlockingQueue<Call<PublishStreamRequest, PublishStreamResponse>> batches = queue();
  final BlockingQueue<Call<SubscribeRequest, SubscribeResponse>> subscriptions = queue();
  final BlockingQueue<Call<AdvertiseRequest, AdvertiseResponse>> advertisements = queue();
  final BlockingQueue<Call<AdvertiseRequest, AdvertiseResponse>> answers = queue();
  final BlockingQueue<Call<QueryRequest, QueryResponse>> queries = queue();
  final BlockingQueue<Call<UpdateMemberRequest, UpdateMemberResponse>> updates = queue();
  private final String name;
  private final Server server;
  final InetSocketAddress socket;
  final AtomicInteger turnedAway = new AtomicInteger();
  volatile boolean inSpace = true;

  /** The only bearer token that opens a call, if any is needed. */
  volatile String token;

  FakePeer(String name) {
    this.name = name;
    InetAddress loopback = InetAddress.getLoopbackAddress();
    try {
      server =
          NettyServerBuilder.forAddress(new InetSocketAddress(loopback, 0))
              .directExecutor()
              .addService(this)
              .intercept(new Doorman())
              .build()
              .start();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    socket = new InetSocketAddress(loopback, server.getPort());
  }

  static <T> T next(BlockingQueue<T> queue) throws InterruptedException {
    T item = queue.poll(30, SECONDS);
    assertThat(item).as("the next item").isNotNull();
    return item;
  }

  String address() {
    return "127.0.0.1:" + socket.getPort();
  }

  void crash() throws InterruptedException {
    server.shutdownNow().awaitTermination();
  }

  @Override
  public void publish(PublishRequest request, StreamObserver<PublishResponse> replies) {
    publishes.add(new Call<>(request, lenient(replies)));
  }

  @Override
  public StreamObserver<PublishStreamRequest> publishStream(
      StreamObserver<PublishStreamResponse> replies) {
    var stream = lenient(replies);
    return each(request -> batches.add(new Call<>(request, stream)));
  }

  @Override
  public void subscribe(SubscribeRequest request, StreamObserver<SubscribeResponse> replies) {
    var call = new Call<>(request, lenient(replies));
    if (request.getFilter().equals("bad")) {
      call.fail(Status.INVALID_ARGUMENT, "column 4: expected an operator");
      return;
    }
    if (!inSpace) {
      turnedAway.incrementAndGet();
      call.fail(Status.FAILED_PRECONDITION, name + " is not in the space");
      return;
    }
    Event.Builder ready = Event.newBuilder().setCursor("start").setReady(ready());
    call.send(SubscribeResponse.newBuilder().addEvents(ready).build());
    subscriptions.add(call);
  }

  @Override
  public StreamObserver<AdvertiseRequest> advertise(StreamObserver<AdvertiseResponse> replies) {
    var stream = lenient(replies);
    return each(
        request -> {
          if (request.hasAdvertisement()) {
            stream.onNext(AdvertiseResponse.newBuilder().setReady(ready()).build());
          }
          (request.hasAnswer() ? answers : advertisements).add(new Call<>(request, stream));
        });
  }

  @Override
  public void query(QueryRequest request, StreamObserver<QueryResponse> replies) {
    queries.add(new Call<>(request, lenient(replies)));
  }

  @Override
  public void updateMember(
      UpdateMemberRequest request, StreamObserver<UpdateMemberResponse> replies) {
    updates.add(new Call<>(request, lenient(replies)));
  }

  private final class Doorman implements ServerInterceptor {
    @Override
    public <Q, R> ServerCall.Listener<Q> interceptCall(
        ServerCall<Q, R> call, Metadata headers, ServerCallHandler<Q, R> next) {
      String shown =
          headers.get(Metadata.Key.of("authorization", Metadata.ASCII_STRING_MARSHALLER));
      if (token == null || ("Bearer " + token).equals(shown)) {
        return next.startCall(call, headers);
      }
      turnedAway.incrementAndGet();
      call.close(Status.UNAUTHENTICATED.withDescription("the token has expired"), new Metadata());
      return new ServerCall.Listener<>() {};
    }
  }

  private Ready ready() {
    return Ready.newBuilder().setMemberId("on-" + name).setName("generated").setPeer(name).build();
  }

  private static <T> BlockingQueue<T> queue() {
    return new LinkedBlockingQueue<>();
  }

  /** With a cancel handler, a reply to a cancelled call is dropped and does not throw. */
  private static <R> ServerCallStreamObserver<R> lenient(StreamObserver<R> replies) {
    var stream = (ServerCallStreamObserver<R>) replies;
    stream.setOnCancelHandler(() -> {});
    return stream;
  }

  private static <Q> StreamObserver<Q> each(Consumer<Q> action) {
    return new StreamObserver<>() {
      @Override
      public void onNext(Q request) {
        action.accept(request);
      }

      @Override
      public void onError(Throwable cause) {}

      @Override
      public void onCompleted() {}
    };
  }
}
