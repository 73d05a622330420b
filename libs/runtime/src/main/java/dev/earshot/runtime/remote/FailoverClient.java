package dev.earshot.runtime.remote;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import com.google.common.base.Throwables;
import dev.earshot.model.Refusal;
import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.overlay.host.Scheduler;
import dev.earshot.rpc.GrpcStatuses;
import dev.earshot.runtime.loop.PeerEventLoop;
import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientCall;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import io.grpc.stub.ClientCalls;
import io.grpc.stub.StreamObserver;
import java.net.ConnectException;
import java.net.NoRouteToHostException;
import java.net.UnknownHostException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.jboss.logging.Logger;
import org.jspecify.annotations.Nullable;

/**
 * Calls one supporting service, and fails over between its replicas when a call can safely be
 * repeated. While all are down, calls fail at once and name the service.
 */
public final class FailoverClient {
  private static final Logger LOG = Logger.getLogger(FailoverClient.class);

  /** How long calls go on trying after the first failure, while a load balancer catches up. */
  private static final long FAILOVER_MILLIS = 1_000;

  private static final long PAUSE_MILLIS = 60;

  private final String name;
  private final ReplicaChannels replicas;
  private final PeerEventLoop loop;
  private @Nullable Long failingSince;
  private @Nullable Refusal outage;
  private boolean closing;

  FailoverClient(String name, String addresses, GrpcChannels channels, PeerEventLoop loop) {
    this.name = name;
    this.replicas = new ReplicaChannels("earshot." + name, addresses, channels, loop);
    this.loop = loop;
  }

  /**
   * Replies in a later task, and returns what cancels the call. It goes to another replica only if
   * it cannot have reached the first.
   */
  public <Q, R> Runnable call(
      MethodDescriptor<Q, R> method, Q request, long deadlineMillis, ReplyCallback<R> reply) {
    return call(method, request, deadlineMillis, reply, UnaryOperator.identity());
  }

  <Q, R> Runnable call(
      MethodDescriptor<Q, R> method,
      Q request,
      long deadlineMillis,
      ReplyCallback<R> reply,
      UnaryOperator<Channel> wrap) {
    var call = new Call<>(method, () -> request, deadlineMillis, reply, wrap);
    call.attempt();
    return call::cancel;
  }

  /**
   * For an idempotent call. It is retried if its replica fails, and hedged with a second attempt
   * after half the deadline. Returns what cancels it.
   */
  public <Q, R> Runnable callRepeatable(
      MethodDescriptor<Q, R> method,
      Supplier<Q> request,
      long deadlineMillis,
      ReplyCallback<R> reply) {
    var call = new Call<>(method, request, deadlineMillis, reply, UnaryOperator.identity());
    call.hedgeAfter(deadlineMillis / 2);
    call.attempt();
    return call::cancel;
  }

  public String name() {
    return name;
  }

  /** Why the last call did not reach the service, if it did not. */
  public Optional<Refusal> outage() {
    return Optional.ofNullable(outage);
  }

  /** Lets the calls under way finish. */
  void close() {
    closing = true;
    replicas.close();
  }

  boolean isClosed() {
    return replicas.isClosed();
  }

  private void noteAnswer() {
    if (outage != null) {
      LOG.infof("%s is available", name);
    }
    outage = null;
    failingSince = null;
  }

  private void noteOutage(Refusal reason) {
    if (outage == null) {
      LOG.warn(reason.reason());
    }
    outage = reason;
  }

  private static boolean wasNeverSent(Throwable failure) {
    Throwable cause = Status.fromThrowable(failure).getCause();
    return cause instanceof ConnectException
        || cause instanceof NoRouteToHostException
        || (cause != null && Throwables.getRootCause(cause) instanceof UnknownHostException);
  }

  /** One request, in as many attempts as it takes. */
  private final class Call<Q, R> {
    private final MethodDescriptor<Q, R> method;
    private final Supplier<Q> request;
    private final long endsAt;
    private final ReplyCallback<R> reply;
    private final UnaryOperator<Channel> wrap;
    private final List<Attempt> open = new ArrayList<>(1);
    private Scheduler.@Nullable Timer hedgeTimer;
    private int attempts;
    private boolean over;

    Call(
        MethodDescriptor<Q, R> method,
        Supplier<Q> request,
        long deadlineMillis,
        ReplyCallback<R> reply,
        UnaryOperator<Channel> wrap) {
      this.method = method;
      this.request = request;
      this.endsAt = loop.now() + deadlineMillis;
      this.reply = reply;
      this.wrap = wrap;
    }

    /** The slow attempt stays open, as its replica may be the only one. */
    void hedgeAfter(long millis) {
      hedgeTimer =
          loop.schedule(
              millis,
              () -> {
                if (!open.isEmpty() && !closing) {
                  replicas.moveOnFrom(open.get(0).turn);
                  attempt();
                }
              });
    }

    void attempt() {
      if (over) {
        return;
      }
      attempts++;
      var options = CallOptions.DEFAULT.withDeadlineAfter(endsAt - loop.now(), MILLISECONDS);
      var attempt = new Attempt(wrap.apply(replicas.current()).newCall(method, options));
      open.add(attempt);
      ClientCalls.asyncUnaryCall(attempt.call, request.get(), attempt);
    }

    void cancel() {
      end(
          () ->
              loop.execute(
                  () -> reply.fail(Refusal.unavailable("the call to " + name + " was cancelled"))));
    }

    private void onFailed(Attempt attempt, Throwable failure) {
      Refusal refusal = GrpcStatuses.toRefusal(name, failure);
      if (refusal.kind() != Refusal.Kind.UNAVAILABLE) {
        noteAnswer();
        end(() -> reply.fail(refusal));
        return;
      }
      long now = loop.now();
      failingSince = Objects.requireNonNullElse(failingSince, now);
      replicas.moveOnFrom(attempt.turn);
      if (!open.isEmpty()) {
        return;
      }
      boolean mayRepeat =
          (hedgeTimer != null || wasNeverSent(failure)) && !closing && now + PAUSE_MILLIS < endsAt;
      if (mayRepeat && attempts < replicas.size()) {
        attempt();
      } else if (mayRepeat && now < failingSince + FAILOVER_MILLIS) {
        loop.schedule(PAUSE_MILLIS, this::attempt);
      } else {
        noteOutage(refusal);
        end(() -> reply.fail(Refusal.missing(name, refusal.reason())));
      }
    }

    private void end(Runnable announce) {
      if (over) {
        return;
      }
      over = true;
      if (hedgeTimer != null) {
        hedgeTimer.cancel();
      }
      List.copyOf(open).forEach(attempt -> attempt.call.cancel("no longer needed", null));
      loop.guard(announce);
    }

    private final class Attempt implements StreamObserver<R> {
      private final ClientCall<Q, R> call;
      private final long turn = replicas.turn();
      private @Nullable R response;

      Attempt(ClientCall<Q, R> call) {
        this.call = call;
      }

      @Override
      public void onNext(R value) {
        response = value;
      }

      @Override
      public void onCompleted() {
        open.remove(this);
        noteAnswer();
        end(() -> reply.ok(Objects.requireNonNull(response)));
      }

      @Override
      public void onError(Throwable failure) {
        open.remove(this);
        if (!over) {
          onFailed(this, failure);
        }
      }
    }
  }
}
