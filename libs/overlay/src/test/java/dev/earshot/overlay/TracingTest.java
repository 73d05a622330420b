package dev.earshot.overlay;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import com.google.protobuf.Duration;
import dev.earshot.model.Refusal;
import dev.earshot.model.request.TopicAndAudienceCache;
import dev.earshot.model.request.ValidatedAdvertiseRequest;
import dev.earshot.model.request.ValidatedMessage;
import dev.earshot.model.request.ValidatedQueryRequest;
import dev.earshot.model.request.ValidatedSubscribeRequest;
import dev.earshot.model.request.WaitOptions;
import dev.earshot.overlay.TracedSpace.Recorded;
import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.overlay.host.Tracer.Tag;
import dev.earshot.overlay.members.ClientFeed;
import dev.earshot.overlay.request.AdvertiserHandle;
import dev.earshot.v1.Advertisement;
import dev.earshot.v1.Answer;
import dev.earshot.v1.DataRecord;
import dev.earshot.v1.Event;
import dev.earshot.v1.Message;
import dev.earshot.v1.QueryRequest;
import dev.earshot.v1.Question;
import dev.earshot.v1.SubscribeRequest;
import dev.earshot.v1.TraceContext;
import dev.earshot.wire.overlay.Parcel;
import java.util.List;
import org.junit.jupiter.api.Assertions;
import org.junit.jupiter.api.Test;

class TracingTest implements ClientFeed.Listener {
  private static final TraceContext ROOT = TraceContext.newBuilder().setTraceparent("root").build();
  private static final Message LIVE = Message.newBuilder().setTopic("orders").build();
  private static final Message RETAINED =
      LIVE.toBuilder().setRetain(Duration.newBuilder().setSeconds(60)).build();
  private static final NodeSettings SMALL_QUEUES =
      new NodeSettings(30_000, 1 << 20, 8 << 10, 1 << 20);

  private final TracedSpace space = new TracedSpace();
  private final SpaceNode a = join("a");
  private final SpaceNode b = join("b");
  private int published;

  @Test
  void eachMessageOfASharedWaveHasItsOwnPathToEachDelivery() {
    List<SpaceNode> nodes = List.of(a, b, join("c"), join("d"), join("e"));
    List<ClientFeed<Event>> feeds = nodes.stream().map(node -> subscribe(node, "")).toList();
    publish(LIVE, ROOT);
    publish(LIVE, null);
    publish(LIVE, ROOT.toBuilder().setTraceparent("other").build());
    space.pass(100);

    assertThat(space.waves).hasSize(4).allMatch(wave -> wave.getParcelsCount() == 3);
    for (int i = 0; i < feeds.size(); i++) {
      String peer = "abcde".substring(i, i + 1);
      String path =
          " BROADCAST@a" + (i == 0 ? "" : "( RELAY@.)* RELAY@" + peer) + " DELIVER@" + peer;
      assertThat(contexts(feeds.get(i)))
          .satisfiesExactly(
              first -> assertThat(first).matches("root" + path),
              second -> assertThat(second).isEmpty(),
              third -> assertThat(third).matches("other" + path));
    }
    assertThat(spans(".* RELAY@. RELAY@.")).isNotEmpty();
    assertThat(space.spans).hasSize(20).allMatch(span -> span.events().equals(List.of("end")));
  }

  @Test
  void whatIsNotSampledCarriesNoContextAndMakesNoSpan() {
    ClientFeed<Event> feed = subscribe(b, "");
    publish(LIVE.toBuilder().setTraceContext(ROOT).build(), null);
    publish(RETAINED, null);
    a.query(ValidatedQueryRequest.of(QueryRequest.getDefaultInstance()), this);
    space.pass(10_000);

    assertThat(contexts(feed)).containsExactly("", "");
    assertThat(space.waves)
        .flatMap(wave -> wave.getParcelsList())
        .hasSize(3)
        .noneMatch(Parcel::hasTraceContext);
    assertThat(space.spans).isEmpty();
  }

  @Test
  void aResendIsASecondAttemptInTheSameTrace() {
    ClientFeed<Event> feed = subscribe(b, "");
    space.wavesToLose = 1;
    publish(RETAINED, ROOT);
    space.pass(100);

    assertThat(contexts(feed)).containsExactly("root BROADCAST@a RELAY@b DELIVER@b");
    assertThat(spans("root BROADCAST@a"))
        .map(span -> span.tags().get(Tag.OUTCOME))
        .containsExactly("broken", "whole");
  }

  @Test
  void endlessResendsStopAddingToTheTrace() {
    ClientFeed<Event> feed = subscribe(b, "");
    space.wavesToLose = 40;
    publish(LIVE, ROOT);
    space.pass(20_000);

    assertThat(spans("root BROADCAST@a")).hasSize(16);
    assertThat(contexts(feed)).containsExactly("root DELIVER@b");
  }

  @Test
  void aReplayFromMemoryOrFromTheCacheStaysInTheTrace() {
    publish(RETAINED, ROOT);
    space.pass(100);

    assertThat(contexts(subscribe(b, "earliest")))
        .containsExactly("root BROADCAST@a RELAY@b DELIVER@b");
    assertThat(contexts(subscribe(join("late"), "earliest"))).containsExactly("root DELIVER@late");
    assertThat(spans(".* DELIVER@.*"))
        .map(span -> span.tags().get(Tag.REPLAYED))
        .containsExactly("true", "true");
  }

  @Test
  void aDeliveryShowsItsWaitOrWhyItNeverHappened() {
    ClientFeed<Event> feed = subscribe(a, "");
    Message large = LIVE.toBuilder().setPayload(ByteString.copyFrom(new byte[5_000])).build();
    publish(large, ROOT);
    publish(large, ROOT);
    publish(LIVE.toBuilder().setTtl(Duration.newBuilder().setSeconds(1)).build(), ROOT);
    space.pass(2_000);

    assertThat(contexts(feed)).hasSize(1);
    assertThat(spans(".* DELIVER@a"))
        .map(Recorded::events)
        .containsExactly(List.of("dropped", "end"), List.of("end"), List.of("expired", "end"));
    assertThat(spans(".* DELIVER@a").get(1).agoMillis()).isEqualTo(2_000);
  }

  @Test
  void aQueryIsTracedToEachAnswerOrTheLackOfIt() {
    AdvertiserHandle prompt = advertise("prompt");
    advertise("mute");
    a.query(ValidatedQueryRequest.of(QueryRequest.getDefaultInstance(), ROOT), this);
    space.pass(100);
    Question question = prompt.poll(1).get(0).getQuestion();
    Answer.Builder answer = Answer.newBuilder().setQueryId(question.getQueryId());
    prompt.answer(answer.addRecords(DataRecord.getDefaultInstance()).build(), () -> {});
    space.pass(12_000);

    String path = "root BROADCAST@a RELAY@b ANSWER@b";
    assertThat(question.getTraceContext().getTraceparent()).isEqualTo(path);
    assertThat(spans(path))
        .map(span -> span.tags() + " " + span.events())
        .containsExactly(
            "{MEMBER=prompt, RECORDS=1} [end]", "{MEMBER=mute, RECORDS=0} [unfinished, end]");
  }

  @Override
  public void available() {}

  @Override
  public void ended(Refusal reason) {}

  private SpaceNode join(String name) {
    return space.join(name, SMALL_QUEUES);
  }

  private void publish(Message message, TraceContext sampled) {
    ValidatedMessage checked =
        ValidatedMessage.of(message, () -> "m" + ++published, sampled, new TopicAndAudienceCache());
    a.publish(checked, WaitOptions.NONE, ReplyCallback.of(accepted -> {}, Assertions::fail));
  }

  private ClientFeed<Event> subscribe(SpaceNode node, String from) {
    SubscribeRequest request = SubscribeRequest.newBuilder().setFrom(from).build();
    ClientFeed<Event> feed = node.subscribe(ValidatedSubscribeRequest.of(request), this);
    space.pass(100);
    return feed;
  }

  private AdvertiserHandle advertise(String name) {
    Advertisement request = Advertisement.newBuilder().setName(name).build();
    AdvertiserHandle member = b.advertise(ValidatedAdvertiseRequest.of(request), this);
    assertThat(member.poll(1).get(0).hasReady()).isTrue();
    return member;
  }

  private List<Recorded> spans(String path) {
    return space.spans.stream().filter(span -> span.path().matches(path)).toList();
  }

  private static List<String> contexts(ClientFeed<Event> feed) {
    return feed.poll(1 << 20).stream()
        .filter(Event::hasMessage)
        .map(event -> event.getMessage().getTraceContext().getTraceparent())
        .toList();
  }
}
