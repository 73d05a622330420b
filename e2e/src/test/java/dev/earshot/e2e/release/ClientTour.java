package dev.earshot.e2e.release;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import com.google.protobuf.ByteString;
import com.google.protobuf.Duration;
import dev.earshot.client.EarshotClient;
import dev.earshot.client.EarshotException;
import dev.earshot.client.Member;
import dev.earshot.client.Subscription;
import dev.earshot.v1.Advertisement;
import dev.earshot.v1.DataRecord;
import dev.earshot.v1.Event;
import dev.earshot.v1.GapReason;
import dev.earshot.v1.ListMembersRequest;
import dev.earshot.v1.Message;
import dev.earshot.v1.PublishRequest;
import dev.earshot.v1.PublishResponse;
import dev.earshot.v1.QueryRequest;
import dev.earshot.v1.QuerySummary;
import dev.earshot.v1.Space;
import dev.earshot.v1.SubscribeRequest;
import dev.earshot.v1.Value;
import io.grpc.Status;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.stream.IntStream;

/**
 * A program that uses each part of the client's API on the two peers in {@code EARSHOT_PEER}, and
 * checks the results. It is run from this source file with the release's jars, so it can use only
 * those, AssertJ and the JDK. If all is well, it prints where its client's jar is.
 */
final class ClientTour {
  private static final String SPACE = "tour";
  private static final long TIMEOUT_SECONDS = 90;

  private final EarshotClient near;
  private final EarshotClient far;

  private ClientTour(EarshotClient near, EarshotClient far) {
    this.near = near;
    this.far = far;
  }

  public static void main(String[] args) throws Exception {
    String[] peers = System.getenv("EARSHOT_PEER").split(",", -1);
    try (EarshotClient near = EarshotClient.connect(peers[0]);
        EarshotClient far = EarshotClient.connect(peers[1])) {
      var tour = new ClientTour(near, far);
      tour.createASpace();
      tour.publishAlikeMessages();
      tour.publishVariedMessages();
      tour.resumeFromACursor();
      tour.changeAttributesAndProperties();
      tour.queryManyRecords();
      tour.beRefused();
    }
    System.out.println(
        EarshotClient.class.getProtectionDomain().getCodeSource().getLocation().toURI().getPath());
  }

  private void createASpace() {
    Space created =
        near.spaces()
            .create(Space.newBuilder().setName(SPACE).setGroup("a/b").addKeywords("old").build());

    assertThat(far.spaces().get(SPACE)).isEqualTo(created);
    assertThat(far.spaces().list("a", true).getSpacesList()).containsExactly(created);
    assertThat(far.spaces().search("old")).containsExactly(created);
    assertThat(far.spaces().overlay(SPACE).getPeersList())
        .hasSizeGreaterThan(1)
        .hasSameSizeAs(far.spaces().peers(SPACE));
    assertThat(far.status(SPACE).getHealthy()).isTrue();
  }

  /** The client sends these as series, and works out each id from that of the series' first. */
  private void publishAlikeMessages() throws InterruptedException {
    List<Inbox> inboxes = List.of(new Inbox(near, to("alike")), new Inbox(far, to("alike")));
    List<Message> sent =
        publishAll(IntStream.range(0, 10_000).mapToObj(n -> message("alike", n).build()).toList());

    assertThat(sent.stream().map(Message::getId).distinct()).hasSameSizeAs(sent);
    for (Inbox inbox : inboxes) {
      inbox.expectExactly(sent);
    }
  }

  private void publishVariedMessages() throws InterruptedException {
    Inbox all = new Inbox(far, to("varied").addAttributes("gpu"));
    Inbox some = new Inbox(far, to("varied.1").setFilter("n >= 500").addAttributes("gpu"));
    List<Message> drafts = new ArrayList<>();
    for (int n = 0; n < 1_000; n++) {
      Message.Builder draft = message("varied.1", n).putFields("n", number(n));
      draft.setAudience("gpu & !canary").putHeaders("h", "v" + n).setContentType("text/plain");
      if (n % 3 == 0) {
        draft.setId("own-" + n);
      }
      if (n == 700) {
        draft.setPayload(ByteString.copyFromUtf8("x".repeat(1 << 20)));
      }
      drafts.add(draft.build());
    }
    List<Message> sent = publishAll(drafts);

    all.expectExactly(sent);
    some.expectExactly(sent.subList(500, 1_000));
  }

  private void resumeFromACursor() throws InterruptedException {
    Duration hour = Duration.newBuilder().setSeconds(3_600).build();
    List<Message> sent =
        publishAll(
            IntStream.range(0, 100)
                .mapToObj(n -> message("kept", n).setRetain(hour).build())
                .toList());
    Inbox first = new Inbox(near, to("kept").setFrom("earliest"));
    String cursor = "";
    for (Message expected : sent.subList(0, 40)) {
      Event event = first.next();
      assertThat(event.getMessage()).isEqualTo(expected);
      cursor = event.getCursor();
    }
    first.subscription.close();

    Inbox resumed = new Inbox(far, to("kept").setFrom(cursor));
    assertThat(resumed.next().getGap().getReason()).isEqualTo(GapReason.GAP_REASON_RECONNECTED);
    assertThat(far.publish(request(sent.get(0)).build()).getDuplicate()).isTrue();
    resumed.expectExactly(sent.subList(40, 100));
  }

  private void changeAttributesAndProperties() throws InterruptedException {
    Inbox inbox = new Inbox(far, to("changing").addAttributes("before"));
    inbox.subscription.updateAttributes(List.of("after"));
    near.spaces()
        .update(
            Space.newBuilder().setName(SPACE).putProperties("log", "debug").build(),
            List.of("properties"));

    assertThat(inbox.next().getConfig().getPropertiesMap()).containsEntry("log", "debug");
    assertThat(receiptFor("before").getDelivered()).isZero();
    assertThat(receiptFor("after").getDelivered()).isOne();
    var listing = ListMembersRequest.newBuilder().setSpace(SPACE).setAudience("after").build();
    assertThat(near.spaces().members(listing).getTotal()).isOne();
  }

  /** Enough records that the answer takes several parts. */
  private void queryManyRecords() {
    ByteString padding = ByteString.copyFromUtf8("x".repeat(200));
    List<DataRecord> records =
        IntStream.range(0, 4_000)
            .mapToObj(
                n -> DataRecord.newBuilder().putFields("n", number(n)).setPayload(padding).build())
            .toList();
    var advertisement = Advertisement.newBuilder().setSpace(SPACE).setFilterAnswers(true).build();
    List<DataRecord> answered = new ArrayList<>();
    Member holder = far.advertise(advertisement, question -> records);

    QuerySummary summary =
        near.query(
            QueryRequest.newBuilder().setSpace(SPACE).setFilter("n >= 1000").build(),
            answer -> answered.addAll(answer.getRecordsList()));

    assertThat(summary.getComplete()).isTrue();
    assertThat(answered).isEqualTo(records.subList(1_000, 4_000));
    holder.close();
  }

  private void beRefused() throws Exception {
    assertThat(refusal(() -> receiptFor("gpu &"))).isEqualTo(Status.Code.INVALID_ARGUMENT);
    Inbox inbox = new Inbox(far, to("doomed"));

    near.spaces().delete(SPACE);

    assertThat(refusal(() -> receiptFor(""))).isEqualTo(Status.Code.NOT_FOUND);
    assertThat(inbox.subscription.ended())
        .failsWithin(TIMEOUT_SECONDS, SECONDS)
        .withThrowableThat()
        .withCauseInstanceOf(EarshotException.class);
  }

  /** Publishes without waiting in between, and returns the messages with their ids. */
  private List<Message> publishAll(List<Message> drafts) {
    List<CompletableFuture<PublishResponse>> answers =
        drafts.stream().map(draft -> near.publishAsync(request(draft).build())).toList();
    return IntStream.range(0, drafts.size())
        .mapToObj(n -> drafts.get(n).toBuilder().setId(answers.get(n).join().getId()).build())
        .toList();
  }

  private PublishResponse receiptFor(String audience) {
    Message message = message("changing", 0).setAudience(audience).build();
    PublishResponse receipt = near.publish(request(message).setWait(true).build());
    assertThat(receipt.getComplete()).isTrue();
    return receipt;
  }

  private static Status.Code refusal(Runnable call) {
    EarshotException refusal = catchThrowableOfType(EarshotException.class, call::run);
    assertThat(refusal).isNotNull();
    return refusal.code();
  }

  private static SubscribeRequest.Builder to(String topic) {
    return SubscribeRequest.newBuilder().setSpace(SPACE).setTopic(topic);
  }

  private static PublishRequest.Builder request(Message message) {
    return PublishRequest.newBuilder().setSpace(SPACE).setMessage(message);
  }

  private static Message.Builder message(String topic, int n) {
    return Message.newBuilder().setTopic(topic).setPayload(ByteString.copyFromUtf8("#" + n));
  }

  private static Value number(int n) {
    return Value.newBuilder().setIntValue(n).build();
  }

  /** A subscription whose events wait in a queue. */
  private static final class Inbox {
    private final BlockingQueue<Event> events = new LinkedBlockingQueue<>();
    private final SubscribeRequest request;
    final Subscription subscription;

    Inbox(EarshotClient client, SubscribeRequest.Builder builder) throws InterruptedException {
      request = builder.build();
      subscription = client.subscribe(request, events::add);
      assertThat(next().hasReady()).isTrue();
    }

    Event next() throws InterruptedException {
      Event event = events.poll(TIMEOUT_SECONDS, SECONDS);
      assertThat(event).as("an event on %s", request.getTopic()).isNotNull();
      return event;
    }

    /** Fails unless these messages come next, in order, and nothing follows them. */
    void expectExactly(List<Message> messages) throws InterruptedException {
      for (Message expected : messages) {
        Event event = next();
        assertThat(event.getMessage()).as(event.getKindCase().name()).isEqualTo(expected);
      }
      assertThat(events.poll(100, MILLISECONDS)).isNull();
    }
  }
}
