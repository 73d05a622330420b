package dev.earshot.peer.remote;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.earshot.kit.Addresses;
import dev.earshot.kit.Statuses;
import dev.earshot.overlay.host.Reply;
import dev.earshot.overlay.input.Refusal;
import dev.earshot.peer.loop.Loop;
import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientCall;
import io.grpc.ConnectivityState;
import io.grpc.ManagedChannel;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import io.grpc.stub.ClientCalls;
import io.grpc.stub.StreamObserver;
import java.util.Objects;
import java.util.Optional;
import java.util.function.UnaryOperator;
import org.jboss.logging.Logger;
import org.jspecify.annotations.Nullable;

/** One supporting service. While it is down, calls fail at once and name it. */
public final class RemoteService {
  private static final Logger LOG = Logger.getLogger(RemoteService.class);
  private static final long REDIAL_MILLIS = 50;

  private final String name;
  private final ManagedChannel channel;
  private final Loop loop;
  private long nextRedial;
  private @Nullable Refusal outage;

  RemoteService(String name, String address, Channels channels, Loop loop) {
    Addresses.check("earshot." + name, address);
    this.name = name;
    this.channel = channels.open(address);
    this.loop = loop;
  }

  /** Replies in a later task, and returns what cancels the call. */
  public <Q, R> Runnable call(
      MethodDescriptor<Q, R> method, Q request, long deadlineMillis, Reply<R> reply) {
    return call(method, request, deadlineMillis, reply, UnaryOperator.identity());
  }

  <Q, R> Runnable call(
      MethodDescriptor<Q, R> method,
      Q request,
      long deadlineMillis,
      Reply<R> reply,
      UnaryOperator<Channel> wrap) {
    skipBackOff();
    ClientCall<Q, R> call =
        wrap.apply(channel)
            .newCall(method, CallOptions.DEFAULT.withDeadlineAfter(deadlineMillis, MILLISECONDS));
    ClientCalls.asyncUnaryCall(call, request, new Outcome<>(reply));
    return () -> call.cancel("no longer needed", null);
  }

  /** Why the last call did not reach the service, if it did not. */
  public Optional<Refusal> outage() {
    return Optional.ofNullable(outage);
  }

  /** Lets the calls under way finish. */
  void close() {
    channel.shutdown();
  }

  boolean isClosed() {
    return channel.isTerminated();
  }

  /** gRPC would go on failing calls for up to two minutes after the service has come back. */
  private void skipBackOff() {
    if (loop.now() >= nextRedial
        && channel.getState(false) == ConnectivityState.TRANSIENT_FAILURE) {
      nextRedial = loop.now() + REDIAL_MILLIS;
      channel.enterIdle();
    }
  }

  private void note(@Nullable Refusal nowOutage) {
    if (outage == null && nowOutage != null) {
      LOG.warn(nowOutage.reason());
    } else if (outage != null && nowOutage == null) {
      LOG.infof("%s is available", name);
    }
    outage = nowOutage;
  }

  private final class Outcome<R> implements StreamObserver<R> {
    private final Reply<R> reply;
    private @Nullable R response;

    Outcome(Reply<R> reply) {
      this.reply = reply;
    }

    @Override
    public void onNext(R value) {
      response = value;
    }

    @Override
    public void onCompleted() {
      note(null);
      loop.guard(() -> reply.ok(Objects.requireNonNull(response)));
    }

    @Override
    public void onError(Throwable failure) {
      Refusal refusal = Statuses.toRefusal(name, failure);
      if (Status.fromThrowable(failure).getCode() != Status.Code.CANCELLED) {
        note(refusal.kind() == Refusal.Kind.UNAVAILABLE ? refusal : null);
      }
      loop.guard(() -> reply.fail(refusal));
    }
  }
}
