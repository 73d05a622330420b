package dev.earshot.runtime.remote;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.earshot.model.Refusal;
import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.rpc.GrpcStatuses;
import dev.earshot.rpc.tls.ClusterTls;
import dev.earshot.runtime.loop.PeerEventLoop;
import dev.earshot.testing.fakes.LoopbackServer;
import dev.earshot.testing.fakes.RecordingStreamObserver;
import dev.earshot.wire.cache.AppendRequest;
import dev.earshot.wire.cache.AppendResponse;
import dev.earshot.wire.cache.Appended;
import dev.earshot.wire.cache.CacheServiceGrpc;
import dev.earshot.wire.cache.Mark;
import dev.earshot.wire.cache.NewEntry;
import io.grpc.stub.StreamObserver;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.netty.channel.nio.NioEventLoopGroup;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class FailoverClientTest {
  private static final AppendRequest APPEND =
      AppendRequest.newBuilder().addEntries(NewEntry.newBuilder().setTtlMillis(60_000)).build();
  private static final AppendResponse STORED =
      AppendResponse.newBuilder()
          .setEpoch(5)
          .addResults(Appended.newBuilder().setOffset(9))
          .build();

  private final NioEventLoopGroup threads = new NioEventLoopGroup(1);
  private final PeerEventLoop loop = new PeerEventLoop(threads.next(), new SimpleMeterRegistry());
  private final Replica first = new Replica();
  private final Replica second = new Replica();
  private final FailoverClient service =
      new FailoverClient(
          "sync-cache",
          first.server.address() + ", " + second.server.address(),
          new GrpcChannels(loop, "test", ClusterTls.off()),
          loop);
  private final SyncCacheClient cache =
      new SyncCacheClient(service, new LatestOffsetRequestBatcher(service, loop), loop);

  @AfterEach
  void stop() throws InterruptedException {
    threads.submit(service::close).sync();
    first.server.close();
    second.server.close();
    threads.shutdownGracefully(0, 0, SECONDS).sync();
  }

  @Test
  void anAppendWhoseReplicaDiesIsRepeatedUnderItsNumberAndLaterOnesStayAway() throws Exception {
    CompletableFuture<AppendResponse> outcome = ask(reply -> cache.append(APPEND, reply));
    AppendRequest lost = first.calls.next().request();
    first.server.close();

    AppendRequest repeat = second.calls.next().answer();

    assertThat(outcome.get()).isEqualTo(STORED);
    assertThat(repeat.getAppender()).isEqualTo(lost.getAppender());
    assertThat(repeat.getEntries(0).getTtlMillis()).isLessThan(60_000);

    first.server.start();
    var unused = ask(reply -> cache.append(APPEND, reply));
    AppendRequest next = second.calls.next().answer();
    assertThat(next.getAppender().getSequence()).isEqualTo(lost.getAppender().getSequence() + 1);
    assertThat(next.getSeen()).isEqualTo(Mark.newBuilder().setEpoch(5).setOffset(9).build());
  }

  @Test
  @Tag("slow")
  void anAppendToAFrozenReplicaGoesToAnotherWithinItsDeadline() throws Exception {
    CompletableFuture<AppendResponse> outcome = ask(reply -> cache.append(APPEND, reply));
    first.calls.next();

    second.calls.next().answer();

    assertThat(outcome.get()).isEqualTo(STORED);
  }

  @Test
  void aCallThatIsNotRepeatableFailsWithItsReplica() throws Exception {
    CompletableFuture<AppendResponse> outcome = callOnce();
    first.calls.next();

    first.server.close();

    assertThatThrownBy(outcome::get).hasMessageContaining("sync-cache is unavailable");
  }

  @Test
  void aCallThatNeverLeftGoesToTheNextAddress() throws Exception {
    first.server.close();
    CompletableFuture<AppendResponse> outcome = callOnce();

    second.calls.next().answer();

    assertThat(outcome.get()).isEqualTo(STORED);
  }

  @Test
  void aRefusalThatAnyReplicaWouldMakeIsFinal() throws Exception {
    CompletableFuture<AppendResponse> outcome = ask(reply -> cache.append(APPEND, reply));

    first
        .calls
        .next()
        .caller()
        .onError(GrpcStatuses.toStatus(new Refusal(Refusal.Kind.EXHAUSTED, "full")));

    assertThatThrownBy(outcome::get).cause().hasMessage("full");
  }

  private CompletableFuture<AppendResponse> callOnce() {
    return ask(reply -> service.call(CacheServiceGrpc.getAppendMethod(), APPEND, 30_000, reply));
  }

  private CompletableFuture<AppendResponse> ask(Consumer<ReplyCallback<AppendResponse>> call) {
    var outcome = new CompletableFuture<AppendResponse>();
    loop.execute(
        () -> call.accept(ReplyCallback.of(outcome::complete, outcome::completeExceptionally)));
    return outcome.orTimeout(60, SECONDS);
  }

  private record Call(AppendRequest request, StreamObserver<AppendResponse> caller) {
    AppendRequest answer() {
      caller.onNext(STORED);
      caller.onCompleted();
      return request;
    }
  }

  /** Answers only when the test does. */
  private static final class Replica {
    final RecordingStreamObserver<Call> calls = new RecordingStreamObserver<>();
    final LoopbackServer server =
        new LoopbackServer(
                new CacheServiceGrpc.CacheServiceImplBase() {
                  @Override
                  public void append(AppendRequest request, StreamObserver<AppendResponse> caller) {
                    calls.onNext(new Call(request, caller));
                  }
                })
            .start();
  }
}
