package dev.earshot.peer.grpc;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.common.collect.Iterators;
import com.google.protobuf.ByteString;
import dev.earshot.peer.testing.PeerFixture;
import dev.earshot.testing.fakes.RecordingStreamObserver;
import dev.earshot.v1.AdvertiseRequest;
import dev.earshot.v1.AdvertiseResponse;
import dev.earshot.v1.Advertisement;
import dev.earshot.v1.Event;
import dev.earshot.v1.GapReason;
import dev.earshot.v1.Message;
import dev.earshot.v1.MessagingServiceGrpc;
import dev.earshot.v1.Overflow;
import dev.earshot.v1.PublishRequest;
import dev.earshot.v1.PublishStreamRequest;
import dev.earshot.v1.PublishStreamResponse;
import dev.earshot.v1.SubscribeRequest;
import dev.earshot.v1.SubscribeResponse;
import io.grpc.Context;
import io.grpc.stub.ClientCallStreamObserver;
import io.netty.channel.nio.NioEventLoopGroup;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.quarkus.test.junit.QuarkusTest;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Flow control and cancellation, in a heap too small to hide their absence. */
@QuarkusTest
class GrpcFlowTest extends PeerFixture {
  private static final ByteString MEBIBYTE = ByteString.copyFrom(new byte[1 << 20]);

  @Test
  @Tag("slow")
  void aStalledSubscriberGetsAGapAndHoldsNobodyUp() {
    Iterator<SubscribeResponse> stalled = subscribe(SubscribeRequest.newBuilder().setTopic("big"));
    Iterator<SubscribeResponse> reading = subscribe(SubscribeRequest.newBuilder().setTopic("big"));
    var large = Message.newBuilder().setTopic("big").setPayload(MEBIBYTE);

    for (int i = 0; i < 300; i++) {
      String id = publish(PublishRequest.newBuilder().setMessage(large));
      assertThat(nextEvents(reading)).extracting(e -> e.getMessage().getId()).containsExactly(id);
    }

    List<Event> gaps = List.of();
    while (gaps.isEmpty()) {
      gaps = nextEvents(stalled).stream().filter(Event::hasGap).toList();
    }
    assertThat(gaps.get(0).getGap().getReason()).isEqualTo(GapReason.GAP_REASON_OVERFLOW);
  }

  @Test
  @Tag("slow")
  void aBlockingSubscriberSlowsAStreamButNotItsConnection() {
    createSpace("{'name':'slow'}");
    Iterator<SubscribeResponse> subscriber =
        subscribe(
            SubscribeRequest.newBuilder().setSpace("slow").setOverflow(Overflow.OVERFLOW_BLOCK));
    var stream =
        (ClientCallStreamObserver<PublishStreamRequest>)
            MessagingServiceGrpc.newStub(channel).publishStream(new RecordingStreamObserver<>());
    var sent = new AtomicInteger();

    await()
        .during(Duration.ofSeconds(1))
        .until(
            () -> {
              boolean taken = stream.isReady();
              if (taken) {
                assertThat(sent.get()).as("mebibytes taken").isLessThan(100);
                var message = Message.newBuilder().setId("m" + sent.getAndIncrement());
                stream.onNext(
                    PublishStreamRequest.newBuilder()
                        .setSpace("slow")
                        .addMessages(message.setPayload(MEBIBYTE))
                        .build());
              }
              return !taken && sent.get() > 16;
            });

    var other = Message.newBuilder().setId("past").setPayload(MEBIBYTE);
    assertThat(publish(PublishRequest.newBuilder().setMessage(other))).isEqualTo("past");
    assertArriveInOrder(subscriber, sent.get());
  }

  @Test
  @Tag("slow")
  void batchesKeepTheirOrderWhileTheirSpaceIsJoined() throws Exception {
    send("POST", "/v1/spaces", "{'name':'ordered'}").statusCode(201);
    var responses = new RecordingStreamObserver<PublishStreamResponse>();
    var stream = MessagingServiceGrpc.newStub(channel).publishStream(responses);
    var retain = com.google.protobuf.Duration.newBuilder().setSeconds(600);

    for (int i = 0; i < 500; i++) {
      stream.onNext(
          PublishStreamRequest.newBuilder()
              .setSpace("ordered")
              .addMessages(Message.newBuilder().setId("m" + i).setRetain(retain))
              .build());
    }

    for (int i = 0; i < 500; i++) {
      assertThat(responses.next().getResults(0).getAccepted().getId()).isEqualTo("m" + i);
    }
    assertArriveInOrder(
        subscribe(SubscribeRequest.newBuilder().setSpace("ordered").setFrom("earliest")), 500);
  }

  @Test
  @Tag("slow")
  void oneConnectionHoldsThousandsOfSubscriptionsAndCancelsThemAtOnce() {
    createSpace("{'name':'crowd'}");
    var request = SubscribeRequest.newBuilder().setSpace("crowd");
    Iterator<SubscribeResponse> survivor = subscribe(request);

    try (var crowd = Context.current().withCancellation()) {
      var stub = MessagingServiceGrpc.newStub(channel);
      crowd.run(
          () ->
              IntStream.range(0, 2_000)
                  .forEach(i -> stub.subscribe(request.build(), new RecordingStreamObserver<>())));
      awaitSubscriptions("crowd", 2_001);
    }

    awaitSubscriptions("crowd", 1);
    publish(
        PublishRequest.newBuilder().setSpace("crowd").setMessage(Message.newBuilder().setId("m0")));
    assertArriveInOrder(survivor, 1);
  }

  @Test
  @Tag("slow")
  void quietMembersGetKeepalivesAndEndWithTheirConnection() throws Exception {
    createSpace("{'name':'abrupt'}");
    var sockets = new NioEventLoopGroup(1);
    var doomed = dial().eventLoopGroup(sockets).channelType(NioSocketChannel.class).build();
    var stub = MessagingServiceGrpc.newStub(doomed);
    var events = new RecordingStreamObserver<SubscribeResponse>();
    var questions = new RecordingStreamObserver<AdvertiseResponse>();
    stub.subscribe(SubscribeRequest.newBuilder().setSpace("abrupt").build(), events);
    stub.advertise(questions)
        .onNext(
            AdvertiseRequest.newBuilder()
                .setAdvertisement(Advertisement.newBuilder().setSpace("abrupt"))
                .build());
    assertThat(events.next().getEvents(0).hasReady()).isTrue();
    assertThat(questions.next().hasReady()).isTrue();
    assertThat(events.next()).isEqualTo(SubscribeResponse.getDefaultInstance());
    assertThat(questions.next()).isEqualTo(AdvertiseResponse.getDefaultInstance());
    awaitSubscriptions("abrupt", 1);

    // Closes the socket and resets no stream, as a killed process does.
    sockets.shutdownGracefully(0, 0, SECONDS).sync();

    awaitSubscriptions("abrupt", 0);
    assertThat(metric("earshot_advertisements{space=\"abrupt\"}")).isZero();
    doomed.shutdownNow();
  }

  private Iterator<SubscribeResponse> subscribe(SubscribeRequest.Builder request) {
    var responses = MessagingServiceGrpc.newBlockingStub(channel).subscribe(request.build());
    SubscribeResponse first = responses.next();
    assertThat(first.getEvents(0).hasReady()).isTrue();
    return Iterators.concat(
        Iterators.singletonIterator(first.toBuilder().removeEvents(0).build()), responses);
  }

  private String publish(PublishRequest.Builder request) {
    return MessagingServiceGrpc.newBlockingStub(channel).publish(request.build()).getId();
  }

  private static List<Event> nextEvents(Iterator<SubscribeResponse> responses) {
    List<Event> events = List.of();
    while (events.isEmpty()) {
      events = responses.next().getEventsList().stream().filter(e -> !e.hasProgress()).toList();
    }
    return events;
  }

  private static void assertArriveInOrder(Iterator<SubscribeResponse> responses, int count) {
    List<String> ids = new ArrayList<>();
    while (ids.size() < count) {
      nextEvents(responses).forEach(event -> ids.add(event.getMessage().getId()));
    }
    assertThat(ids).isEqualTo(IntStream.range(0, count).mapToObj(i -> "m" + i).toList());
  }
}
