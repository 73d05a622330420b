package dev.earshot.client;

import static dev.earshot.client.FakePeer.next;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.google.protobuf.ByteString;
import dev.earshot.client.FakePeer.Call;
import dev.earshot.v1.Message;
import dev.earshot.v1.PublishError;
import dev.earshot.v1.PublishResponse;
import dev.earshot.v1.PublishResult;
import dev.earshot.v1.PublishStreamRequest;
import dev.earshot.v1.PublishStreamResponse;
import io.grpc.Status;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class PublishTest extends TwoPeers {
  private static final Message LIVE = Message.getDefaultInstance();
  private static final Message RETAINED =
      Message.newBuilder()
          .setRetain(com.google.protobuf.Duration.newBuilder().setSeconds(60))
          .build();

  private final CompletableFuture<Void> queued = new CompletableFuture<>();

  @Test
  void aRetainedMessageGoesAgainElsewhereUnderTheSameId() throws Exception {
    var result = inBackground(() -> client.publish(RETAINED));
    String id = next(first.publishes).request().getMessage().getId();
    first.crash();

    var again = next(second.publishes);
    again.finish(accepted(again.request().getMessage()));

    assertThat(result.get().getId()).isEqualTo(id);
    assertThat(UUID.fromString(id).version()).isEqualTo(7);
  }

  @Test
  void aLiveMessageOfUnknownFateIsReportedAndNotSentAgain() throws Exception {
    var result = inBackground(() -> client.publish(LIVE));
    next(first.publishes);
    first.crash();

    assertThat(failureOf(result)).isInstanceOf(OutcomeUnknownException.class);
    assertThat(second.publishes).isEmpty();
  }

  @Test
  void aLiveMessageThatWasTurnedAwayGoesElsewhere() throws Exception {
    var result = inBackground(() -> client.publish(LIVE));
    next(first.publishes).fail(Status.UNAVAILABLE, "the peer is stopping");

    next(second.publishes).finish(accepted(withId(LIVE, "x")));

    assertThat(result.get().getId()).isEqualTo("x");
  }

  @Test
  void aRetainedMessageThatWasLostOnceMayBeStoredThoughItsRetryFails() throws Exception {
    var blocking = inBackground(() -> client.publish(RETAINED));
    var batched = client.publishAsync(RETAINED);
    next(first.publishes);
    next(first.batches);
    first.crash();

    next(second.publishes).miss("sync-cache");
    var missing = error(Status.Code.UNAVAILABLE, "sync-cache is unreachable").toBuilder();
    missing.getResultsBuilder(0).getErrorBuilder().setMissingService("sync-cache");
    next(second.batches).send(missing.build());

    assertThat(List.of(failureOf(blocking), failureOf(batched)))
        .hasOnlyElementsOfType(OutcomeUnknownException.class);
  }

  @Test
  void aMissingCacheFailsAtOnce() throws Exception {
    var result = inBackground(() -> client.publish(RETAINED));
    next(first.publishes).miss("sync-cache");

    assertThat(failureOf(result)).hasMessage("sync-cache is unreachable");
    assertThat(second.publishes).isEmpty();
  }

  @Test
  void aPeerThatOnlyMentionsAServiceIsLeftForAnother() throws Exception {
    var result = inBackground(() -> client.publish(LIVE));
    next(first.publishes).fail(Status.UNAVAILABLE, "no grants from space-directory yet");
    next(second.publishes).finish(PublishResponse.newBuilder().setId("x").build());

    assertThat(result.get().getId()).isEqualTo("x");
  }

  @Test
  void withNoPeerEveryCallEndsByItsDeadline() throws Exception {
    first.crash();
    second.crash();
    var nowhere = EarshotClient.builder(List.of(first.address()));
    assertThatThrownBy(nowhere::connect).hasMessage("no peer at " + first.address());

    use(nowhere.deadline(Duration.ofMillis(500)));
    assertThatThrownBy(() -> client.publish(LIVE)).hasMessageContaining("no peer");
    assertThat(failureOf(client.publishAsync(LIVE))).hasMessageContaining("no peer");
  }

  @Test
  void anOversizedMessageIsRefusedWithTheLimit() {
    assertThatThrownBy(() -> client.publish(ofSize(20 << 20)))
        .hasMessageContaining("past the limit of 2097152 bytes");
  }

  @Test
  void asynchronousPublishesAreBatchedInOrder() throws Exception {
    List<String> ids = IntStream.range(0, 5_000).mapToObj(String::valueOf).toList();
    var results = ids.stream().map(id -> client.publishAsync(withId(LIVE, id))).toList();

    List<String> seen = new ArrayList<>();
    int batches = 0;
    for (; seen.size() < ids.size(); batches++) {
      seen.addAll(acceptNextBatch(first));
    }

    assertThat(seen).isEqualTo(ids);
    assertThat(batches).isLessThan(10);
    assertThat(results.stream().map(result -> result.join().getId())).isEqualTo(ids);
  }

  @Test
  void eachMessageOfASeriesLearnsItsId() throws Exception {
    // They wait for the connection together.
    use(EarshotClient.builder(List.of(first.address())).resolver(this::resolveOnceQueued));
    var results = Stream.of(1, 2, 3).map(size -> client.publishAsync(ofSize(size))).toList();
    queued.complete(null);

    var batch = next(first.batches);
    assertThat(batch.request().getSeries().getPayloadsCount()).isEqualTo(3);
    batch.send(PublishStreamResponse.newBuilder().setAccepted(3).setFirstId("s-000").build());

    assertThat(results.stream().map(result -> result.join().getId()))
        .containsExactly("s-000", "s-001", "s-002");
  }

  @Test
  @Tag("slow")
  void aLiveMessageDoesNotWaitForTheCache() throws Exception {
    use(
        EarshotClient.builder(List.of(first.address()))
            .resolver(this::resolveOnceQueued)
            .deadline(Duration.ofSeconds(3)));
    var stored = Stream.generate(() -> client.publishAsync(RETAINED)).limit(8).toList();
    queued.complete(null);
    assertThat(size(next(first.batches))).isEqualTo(stored.size());

    var unused = client.publishAsync(withId(LIVE, "live"));

    assertThat(next(first.batches).request().getMessages(0).getId()).isEqualTo("live");
  }

  @Test
  void afterACrashOnlyRetainedMessagesGoAgainAndKeepTheirOrder() throws Exception {
    var results =
        List.of(
            client.publishAsync(withId(RETAINED, "r1")),
            client.publishAsync(withId(LIVE, "live")),
            client.publishAsync(withId(RETAINED, "r2")));
    await().until(() -> first.batches.stream().mapToLong(PublishTest::size).sum() == 3);
    first.crash();

    assertThat(acceptNextBatch(second)).containsExactly("r1", "r2");
    assertThat(failureOf(results.get(1))).isInstanceOf(OutcomeUnknownException.class);
    assertThat(results.get(2).get().getId()).isEqualTo("r2");
  }

  @Test
  void aRefusedMessageFailsAloneAndOneTurnedAwayMoves() throws Exception {
    var bad = client.publishAsync(LIVE);
    next(first.batches).send(error(Status.Code.INVALID_ARGUMENT, "bad audience"));
    assertThat(failureOf(bad)).hasMessage("bad audience");

    var moved = client.publishAsync(withId(LIVE, "moved"));
    next(first.batches).send(error(Status.Code.UNAVAILABLE, "the peer is stopping"));

    assertThat(acceptNextBatch(second)).containsExactly("moved");
    assertThat(moved.get().getId()).isEqualTo("moved");
  }

  @Test
  void aMessageThatWasOvertakenIsNotSentAgain() throws Exception {
    var early = client.publishAsync(LIVE);
    var earlyBatch = next(first.batches);
    var late = client.publishAsync(withId(LIVE, "late"));
    await().until(() -> !first.batches.isEmpty());
    earlyBatch.send(error(Status.Code.UNAVAILABLE, "not joined yet"));
    acceptNextBatch(first);

    assertThat(failureOf(early)).hasMessage("not joined yet");
    assertThat(late.get().getId()).isEqualTo("late");
  }

  @Test
  void retainedMessagesLeaveASilentPeer() throws Exception {
    use(builder(Duration.ofSeconds(1)));
    var result = client.publishAsync(withId(RETAINED, "r"));

    // On a slow machine the second peer may seem silent too, and be asked more than once.
    await()
        .atMost(Duration.ofSeconds(30))
        .until(
            () -> {
              if (!second.batches.isEmpty()) {
                acceptNextBatch(second);
              }
              return result.isDone();
            });
    assertThat(result.get().getId()).isEqualTo("r");
  }

  @Test
  void thePublisherBlocksWhileTheBacklogIsFull() throws Exception {
    AtomicInteger admitted = new AtomicInteger();
    Thread publisher =
        new Thread(
            () -> {
              for (int i = 0; i < 20; i++) {
                var unused = client.publishAsync(ofSize(1 << 20));
                admitted.incrementAndGet();
              }
            });
    publisher.start();
    await().until(() -> publisher.getState() == Thread.State.TIMED_WAITING);
    assertThat(admitted).hasValue(15);

    for (int i = 0; i < 20; i++) {
      acceptNextBatch(first);
    }
    publisher.join();
    assertThat(admitted).hasValue(20);
  }

  private static List<String> acceptNextBatch(FakePeer peer) throws InterruptedException {
    var batch = next(peer.batches);
    PublishStreamResponse.Builder response = PublishStreamResponse.newBuilder();
    for (Message message : batch.request().getMessagesList()) {
      response.addResults(PublishResult.newBuilder().setAccepted(accepted(message)));
    }
    batch.send(response.build());
    return batch.request().getMessagesList().stream().map(Message::getId).toList();
  }

  private List<InetSocketAddress> resolveOnceQueued(String host, int port)
      throws UnknownHostException {
    queued.join();
    return Resolver.SYSTEM.resolve(host, port);
  }

  private static int size(Call<PublishStreamRequest, ?> batch) {
    return batch.request().getMessagesCount();
  }

  private static PublishStreamResponse error(Status.Code code, String text) {
    PublishError.Builder error = PublishError.newBuilder().setCode(code.value()).setMessage(text);
    return PublishStreamResponse.newBuilder()
        .addResults(PublishResult.newBuilder().setError(error))
        .build();
  }

  private static PublishResponse accepted(Message message) {
    return PublishResponse.newBuilder().setId(message.getId()).build();
  }

  private static Message withId(Message message, String id) {
    return message.toBuilder().setId(id).build();
  }

  private static Message ofSize(int bytes) {
    return Message.newBuilder().setPayload(ByteString.copyFrom(new byte[bytes])).build();
  }
}
