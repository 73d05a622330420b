package dev.earshot.client;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.Deadline;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.stub.ClientCalls;
import java.time.Duration;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeoutException;
import java.util.function.BooleanSupplier;
import java.util.function.Function;

/** Blocking calls, retried on other peers as far as that is safe, within a deadline. */
record RetryingCaller(PeerSelector peers, Timeouts timing) {
  /** For a request that does no harm when it is carried out twice. */
  <Q, R> R repeatable(MethodDescriptor<Q, R> method, Q request, Duration patience) {
    return run(method, patience, () -> true, call -> ClientCalls.blockingUnaryCall(call, request));
  }

  <Q, R> R atMostOnce(MethodDescriptor<Q, R> method, Q request, Duration patience) {
    return run(method, patience, () -> false, call -> ClientCalls.blockingUnaryCall(call, request));
  }

  /**
   * Makes attempts until one succeeds.
   *
   * @param patience how long the peer may rightly wait for others before it answers
   * @param repeatable whether the call may be made again although the peer may have acted on it
   */
  <Q, R, T> T run(
      MethodDescriptor<Q, R> method,
      Duration patience,
      BooleanSupplier repeatable,
      Function<ClientCall<Q, R>, T> exchange) {
    Deadline deadline = timing.deadlineWith(patience);
    boolean lostOne = false;
    for (int failures = 0; ; failures++) {
      CallAttempt attempt;
      try {
        attempt = new CallAttempt(connect(deadline));
      } catch (EarshotException e) {
        throw lostOne ? OutcomeUnknownException.afterLostAttempt(e) : e;
      }
      // Only a call that can go elsewhere gains from giving up early on a silent peer.
      Deadline ofAttempt =
          repeatable.getAsBoolean()
              ? deadline.minimum(Timeouts.after(timing.silence().plus(patience)))
              : deadline;
      try {
        return exchange.apply(attempt.newCall(method, CallOptions.DEFAULT.withDeadline(ofAttempt)));
      } catch (StatusRuntimeException e) {
        if (e.getCause() instanceof InterruptedException interruption) {
          throw EarshotException.interrupted(interruption);
        }
        CallFailure failure = attempt.failure(e.getStatus());
        if (failure.kind() != CallFailure.Kind.REFUSED) {
          peers.abandon(attempt.connection());
        }
        if (!failure.allowsRetry(repeatable.getAsBoolean()) || !backOff(failures, deadline)) {
          EarshotException last = failure.toException();
          throw lostOne ? OutcomeUnknownException.afterLostAttempt(last) : last;
        }
        lostOne |= failure.kind() == CallFailure.Kind.LOST;
      }
    }
  }

  /** Tries each address once, unless there is a connection. */
  PeerConnection connectOnce(Deadline deadline) {
    return await(peers.connection(), deadline, "no peer answered in time");
  }

  private PeerConnection connect(Deadline deadline) {
    for (int failures = 0; ; failures++) {
      try {
        return connectOnce(deadline);
      } catch (EarshotException e) {
        if (e.code() != Status.Code.UNAVAILABLE || !backOff(failures, deadline)) {
          throw e;
        }
      }
    }
  }

  /** Sleeps before the next attempt, unless there is no time for one. */
  static boolean backOff(int failures, Deadline deadline) {
    long millis = Timeouts.backoffMillis(failures);
    if (millis >= deadline.timeRemaining(MILLISECONDS)) {
      return false;
    }
    try {
      Thread.sleep(millis);
      return true;
    } catch (InterruptedException e) {
      throw EarshotException.interrupted(e);
    }
  }

  /** For a future that fails only with an {@link EarshotException}. */
  static <T> T await(Future<T> future, Deadline deadline, String ifLate) {
    try {
      return future.get(deadline.timeRemaining(MILLISECONDS), MILLISECONDS);
    } catch (InterruptedException e) {
      throw EarshotException.interrupted(e);
    } catch (TimeoutException e) {
      throw new EarshotException(Status.Code.UNAVAILABLE, ifLate, e);
    } catch (ExecutionException e) {
      throw e.getCause() instanceof EarshotException failure
          ? failure
          : new EarshotException(Status.Code.INTERNAL, String.valueOf(e.getCause()), e);
    }
  }
}
