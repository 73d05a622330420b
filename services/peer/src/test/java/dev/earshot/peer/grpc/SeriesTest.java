package dev.earshot.peer.grpc;

import static java.util.Collections.nCopies;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.earshot.bundle.Bundles;
import dev.earshot.peer.testing.PeerFixture;
import dev.earshot.testing.fakes.RecordingStreamObserver;
import dev.earshot.v1.Bundle;
import dev.earshot.v1.Event;
import dev.earshot.v1.Message;
import dev.earshot.v1.MessagingServiceGrpc;
import dev.earshot.v1.PublishRequest;
import dev.earshot.v1.PublishStreamRequest;
import dev.earshot.v1.PublishStreamResponse;
import dev.earshot.v1.Series;
import dev.earshot.v1.SubscribeRequest;
import dev.earshot.v1.SubscribeResponse;
import dev.earshot.v1.Value;
import io.quarkus.test.junit.QuarkusTest;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The short forms of PublishStream and Subscribe mean what the long ones do. */
@QuarkusTest
class SeriesTest extends PeerFixture {
  private final Message common =
      Message.newBuilder()
          .setTopic(UUID.randomUUID().toString())
          .putFields("n", Value.newBuilder().setIntValue(1).build())
          .putHeaders("h", "v")
          .build();

  @Test
  void aSeriesArrivesAsItsMessagesWithOrWithoutBundles() throws Exception {
    var singly = subscribe(SubscribeRequest.newBuilder().setFilter("n = 1"));
    var inBulk = subscribe(SubscribeRequest.newBuilder().setBundles(true));

    PublishStreamResponse response = send(series(common, "a", "", "c"));

    assertThat(response.getAccepted()).isEqualTo(3);
    assertThat(response.getResultsList()).isEmpty();
    assertThat(UUID.fromString(response.getFirstId()).version()).isEqualTo(7);
    String stem = response.getFirstId().substring(0, 33);
    List<Message> expected =
        List.of(message(stem + "000", "a"), message(stem + "001", ""), message(stem + "002", "c"));
    assertThat(events(singly, 3)).extracting(Event::getMessage).isEqualTo(expected);
    assertThat(Bundles.messages(Bundle.parseFrom(events(inBulk, 1).get(0).getBundle())))
        .isEqualTo(expected);
  }

  @Test
  void theIdsOfASeriesCountAsPublished() throws Exception {
    String stem = send(series(common, "a", "b")).getFirstId().substring(0, 33);

    assertThat(Stream.of("000", "001", "002", "00/").map(end -> isDuplicate(stem + end)))
        .containsExactly(true, true, false, false);
  }

  @Test
  void messagesThatNeedAnOutcomeOfTheirOwnGetOne() throws Exception {
    subscribe(SubscribeRequest.newBuilder());
    Message xml = common.toBuilder().setContentType("text/xml").build();

    assertThat(send(series(xml, "<a/>", "<a>")).getResultsList())
        .extracting(result -> result.getError().getMessage().contains("well-formed"))
        .containsExactly(false, true);
    assertThat(send(series(common, "a", "x".repeat((1 << 20) + 1))).getResultsList())
        .extracting(result -> result.getError().getMessage().contains("1048576"))
        .containsExactly(false, true);
    assertThat(send(series(common.toBuilder().setAudience("(").build(), "a", "b")).getResultsList())
        .extracting(result -> result.getError().getMessage().contains("column"))
        .containsExactly(true, true);
    assertThat(send(series(common, "a", "b").setWait(true)).getResultsList())
        .extracting(result -> result.getAccepted().getDelivered())
        .containsExactly(1L, 1L);
    assertThat(send(series(common, "a", "b").setTerse(false)).getResultsCount()).isEqualTo(2);
  }

  @Test
  void aTerseResponseSpellsOutAllFromTheFirstSurprise() throws Exception {
    String id = UUID.randomUUID().toString();
    var batch = PublishStreamRequest.newBuilder().setTerse(true);
    Stream.of("1", "2", "1", "3").forEach(end -> batch.addMessages(message(id + end, "")));

    PublishStreamResponse response = send(batch);

    assertThat(response.getAccepted()).isEqualTo(2);
    assertThat(response.getResultsList())
        .extracting(result -> result.getAccepted().getDuplicate())
        .containsExactly(true, false);
  }

  @Test
  void aMalformedSeriesEndsTheStreamAndSaysWhy() throws Exception {
    Message heavy = common.toBuilder().putHeaders("h", "x".repeat(1 << 20)).build();

    assertThat(endOf(series(common, "a").addMessages(common))).contains("not both");
    assertThat(endOf(series(message("own", ""), "a"))).contains("no id");
    assertThat(endOf(series(common, nCopies(4_097, "").toArray(String[]::new)))).contains("4096");
    assertThat(endOf(series(heavy, nCopies(9, "").toArray(String[]::new)))).contains("8388608");
  }

  private static PublishStreamRequest.Builder series(Message common, String... payloads) {
    Series.Builder series = Series.newBuilder().setCommon(common);
    Stream.of(payloads).map(ByteString::copyFromUtf8).forEach(series::addPayloads);
    return PublishStreamRequest.newBuilder().setTerse(true).setSeries(series);
  }

  private Message message(String id, String payload) {
    return common.toBuilder().setId(id).setPayload(ByteString.copyFromUtf8(payload)).build();
  }

  private boolean isDuplicate(String id) {
    return MessagingServiceGrpc.newBlockingStub(channel)
        .publish(PublishRequest.newBuilder().setMessage(message(id, "")).build())
        .getDuplicate();
  }

  private PublishStreamResponse send(PublishStreamRequest.Builder request) throws Exception {
    return open(request).next();
  }

  private String endOf(PublishStreamRequest.Builder request) throws Exception {
    return open(request).end().getDescription();
  }

  private RecordingStreamObserver<PublishStreamResponse> open(
      PublishStreamRequest.Builder request) {
    var responses = new RecordingStreamObserver<PublishStreamResponse>();
    var stream = MessagingServiceGrpc.newStub(channel).publishStream(responses);
    stream.onNext(request.build());
    stream.onCompleted();
    return responses;
  }

  private RecordingStreamObserver<SubscribeResponse> subscribe(SubscribeRequest.Builder request)
      throws Exception {
    var responses = new RecordingStreamObserver<SubscribeResponse>();
    MessagingServiceGrpc.newStub(channel)
        .subscribe(request.setTopic(common.getTopic()).build(), responses);
    assertThat(responses.next().getEvents(0).hasReady()).isTrue();
    return responses;
  }

  private static List<Event> events(RecordingStreamObserver<SubscribeResponse> responses, int count)
      throws Exception {
    List<Event> events = new ArrayList<>();
    while (events.size() < count) {
      responses.next().getEventsList().stream()
          .filter(event -> event.hasMessage() || event.hasBundle())
          .forEach(events::add);
    }
    return events;
  }
}
