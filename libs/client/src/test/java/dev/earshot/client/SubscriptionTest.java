package dev.earshot.client;

import static dev.earshot.client.FakePeer.next;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.google.protobuf.ByteString;
import dev.earshot.v1.Bundle;
import dev.earshot.v1.Event;
import dev.earshot.v1.Message;
import dev.earshot.v1.Progress;
import dev.earshot.v1.Series;
import dev.earshot.v1.SubscribeRequest;
import dev.earshot.v1.SubscribeResponse;
import dev.earshot.v1.UpdateMemberResponse;
import io.grpc.Status;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class SubscriptionTest extends TwoPeers {
  private static final SubscribeRequest GPU =
      SubscribeRequest.newBuilder().addAttributes("gpu").setFrom("earliest").build();

  private final BlockingQueue<String> received = new LinkedBlockingQueue<>();

  @Test
  void resumesElsewhereFromTheLastCursorWithTheCurrentAttributes() throws Exception {
    Subscription subscription = client.subscribe(GPU, this::collect);
    Event progress =
        Event.newBuilder().setCursor("c2").setProgress(Progress.getDefaultInstance()).build();
    Event unknownKind = Event.newBuilder().setCursor("c3").build();
    next(first.subscriptions).send(events(message("m1"), progress, unknownKind));
    await().until(() -> subscription.cursor().equals("c3"));
    var updated = inBackground(() -> update(subscription, "canary"));
    next(first.updates).finish(UpdateMemberResponse.getDefaultInstance());
    updated.get();

    first.crash();

    SubscribeRequest resumed = next(second.subscriptions).request();
    assertThat(resumed.getFrom()).isEqualTo("c3");
    assertThat(resumed.getAttributesList()).containsExactly("canary");
    assertThat(resumed.getName()).isEqualTo("generated");
    assertThat(received).containsExactly("m1");
  }

  @Test
  void anUpdateThatRacesAMoveIsMadeAgainOnTheNewPeer() throws Exception {
    Subscription subscription = client.subscribe(GPU, this::collect);
    var updated = inBackground(() -> update(subscription, "canary"));
    var pending = next(first.updates);
    next(first.subscriptions).fail(Status.UNAVAILABLE, "the peer is stopping");
    await().until(() -> subscription.ready().getPeer().equals("second"));
    pending.finish(UpdateMemberResponse.getDefaultInstance());

    var again = next(second.updates);
    assertThat(again.request().getMemberId()).isEqualTo("on-second");
    assertThat(updated).isNotDone();
    again.finish(UpdateMemberResponse.getDefaultInstance());
    updated.get();
  }

  @Test
  void theHandlerGetsABundleAsItsMessages() throws Exception {
    BlockingQueue<Event> events = new LinkedBlockingQueue<>();
    client.subscribe(GPU, events::add);
    Message own = Message.newBuilder().setId("own").build();
    Series.Builder series = Series.newBuilder().setCommon(Message.newBuilder().setId("s-000"));
    series.addPayloads(ByteString.EMPTY).addPayloads(ByteString.copyFromUtf8("second"));

    next(first.subscriptions)
        .send(
            events(
                bundle(Bundle.newBuilder().addMessages(own)),
                bundle(Bundle.newBuilder().setSeries(series))));

    assertThat(next(events).hasReady()).isTrue();
    assertThat(List.of(next(events), next(events), next(events)))
        .allMatch(event -> event.getCursor().equals("c"))
        .extracting(
            event -> event.getMessage().getId() + event.getMessage().getPayload().toStringUtf8())
        .containsExactly("own", "s-000", "s-001second");
  }

  private static Event bundle(Bundle.Builder bundle) {
    return Event.newBuilder().setCursor("c").setBundle(bundle.build().toByteString()).build();
  }

  @Test
  void leavesASilentPeer() throws Exception {
    use(builder(Duration.ofSeconds(1)));
    client.subscribe(GPU, this::collect);

    assertThat(next(second.subscriptions).request().getAttributesList()).containsExactly("gpu");
  }

  @Test
  void timeInTheHandlerIsNotSilence() throws Exception {
    WorkerPool workers = new WorkerPool();
    PeerSelector peers =
        new PeerSelector(
            List.of(PeerAddress.parse(first.address())),
            Resolver.SYSTEM,
            new ConnectionSecurity(false, null, null, null),
            Timeouts.DEFAULT,
            workers);
    CompletableFuture<Void> release = new CompletableFuture<>();
    var stream =
        new SubscriptionStream(
            GPU,
            event -> collect(event, release),
            new RetryingCaller(peers, Timeouts.DEFAULT),
            workers);
    stream.start();
    var call = next(first.subscriptions);
    call.send(events(message("slow")));
    assertThat(next(received)).isEqualTo("slow");

    for (int i = 0; i < 10 * Timeouts.TICKS_OF_SILENCE; i++) {
      stream.tick();
    }
    release.complete(null);
    call.send(events(message("on the same call")));

    assertThat(next(received)).isEqualTo("on the same call");
    stream.close();
    peers.close();
    workers.shutdown();
  }

  @Test
  void resolvesTheNameAgainWhenEveryPeerHasBeenReplaced() throws Exception {
    AtomicReference<InetSocketAddress> behindName = new AtomicReference<>(first.socket);
    use(
        EarshotClient.builder(List.of("peers:1"))
            .resolver((host, port) -> List.of(behindName.get())));
    Subscription subscription = client.subscribe(GPU, this::collect);

    first.crash();
    behindName.set(second.socket);

    await().until(() -> subscription.ready().getPeer().equals("second"));
  }

  @Test
  void badInputIsThrownAndADeletedSpaceEndsTheMember() throws Exception {
    SubscribeRequest bad = GPU.toBuilder().setFilter("bad").build();
    assertThatThrownBy(() -> client.subscribe(bad, this::collect))
        .isInstanceOfSatisfying(
            EarshotException.class,
            e -> assertThat(e.code()).isEqualTo(Status.Code.INVALID_ARGUMENT))
        .hasMessage("column 4: expected an operator");

    Subscription subscription = client.subscribe(GPU, this::collect);
    next(first.subscriptions).fail(Status.NOT_FOUND, "space 'x' was deleted");

    assertThat(failureOf(subscription.ended())).hasMessage("space 'x' was deleted");
    assertThat(second.subscriptions).isEmpty();
  }

  @Test
  void movesPastAPeerThatIsNotInTheSpace() throws Exception {
    second.inSpace = false;
    client.subscribe(GPU, this::collect);

    next(first.subscriptions).fail(Status.UNAVAILABLE, "the peer is stopping");

    assertThat(next(first.subscriptions).request().getFrom()).isEqualTo("start");
    assertThat(second.turnedAway).hasValue(1);
  }

  @Test
  @Tag("slow")
  void endsWhenNoPeerInTheSpaceTurnsUpByTheDeadline() throws Exception {
    use(builder(Duration.ofHours(1)).deadline(Duration.ofSeconds(3)));
    second.inSpace = false;
    Subscription subscription = client.subscribe(GPU, this::collect);

    first.crash();

    assertThat(failureOf(subscription.ended())).hasMessage("second is not in the space");
    assertThat(second.turnedAway).hasValueGreaterThan(1);
  }

  @Test
  void endsWhenItsOwnPeerLeavesTheSpace() throws Exception {
    Subscription subscription = client.subscribe(GPU, this::collect);

    next(first.subscriptions).fail(Status.FAILED_PRECONDITION, "first left the space");

    assertThat(failureOf(subscription.ended())).hasMessage("first left the space");
    assertThat(second.subscriptions).isEmpty();
  }

  @Test
  void aHandlerThatThrowsEndsTheMemberBeforeThatEvent() throws Exception {
    RuntimeException bug = new IllegalStateException("bug");
    Subscription subscription =
        client.subscribe(
            GPU,
            event -> {
              if (event.getMessage().getId().equals("m2")) {
                throw bug;
              }
            });
    next(first.subscriptions).send(events(message("m1"), message("m2"), message("m3")));

    assertThat(failureOf(subscription.ended())).hasCause(bug);
    assertThat(subscription.cursor()).isEqualTo("after-m1");
  }

  @Test
  void stalledHandlersPushBackAndHoldUpNobodyElse() throws Exception {
    CompletableFuture<Void> release = new CompletableFuture<>();
    Event big =
        Event.newBuilder()
            .setMessage(Message.newBuilder().setPayload(ByteString.copyFrom(new byte[1 << 20])))
            .build();
    for (int i = 0; i < 20; i++) {
      client.subscribe(GPU, event -> release.join());
    }
    await().until(() -> first.subscriptions.size() == 20);
    var stalled = first.subscriptions.remove();
    first.subscriptions.clear();
    for (int i = 0; i < 40; i++) {
      stalled.send(events(big));
    }

    client.subscribe(GPU, this::collect);
    next(first.subscriptions).send(events(message("for the quick one")));

    assertThat(next(received)).isEqualTo("for the quick one");
    assertThat(stalled.replies().isReady()).isFalse();
    release.complete(null);
    await().atMost(Duration.ofSeconds(30)).until(stalled.replies()::isReady);
  }

  @Test
  void aThousandSubscriptionsShareFewThreadsAndAllMove() throws Exception {
    for (int i = 0; i < 1_000; i++) {
      client.subscribe(GPU, this::collect);
    }
    first.crash();
    for (int i = 0; i < 1_000; i++) {
      next(second.subscriptions).send(events(message("m")));
    }

    await().atMost(Duration.ofSeconds(30)).until(() -> received.size() == 1_000);
    assertThat(Thread.getAllStackTraces()).hasSizeLessThan(400);
  }

  private void collect(Event event) {
    collect(event, CompletableFuture.completedFuture(null));
  }

  private void collect(Event event, CompletableFuture<Void> release) {
    if (event.hasMessage()) {
      received.add(event.getMessage().getId());
      release.join();
    }
  }

  private static Member update(Member member, String attribute) {
    member.updateAttributes(List.of(attribute));
    return member;
  }

  private static Event message(String id) {
    return Event.newBuilder()
        .setCursor("after-" + id)
        .setMessage(Message.newBuilder().setId(id))
        .build();
  }

  private static SubscribeResponse events(Event... events) {
    return SubscribeResponse.newBuilder().addAllEvents(List.of(events)).build();
  }
}
