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

/**
 * Makes blocking calls, and retries them on other peers as far as that is safe, within a deadline.
 */
record RetryingCaller(PeerSelector peers, Timeouts timeouts) {
  /** Calls with a request that may safely be carried out twice. */
  <Q, R> R idempotent(MethodDescriptor<Q, R> method, Q request, Duration peerWait) {
    return run(method, peerWait, () -> true, call -> ClientCalls.blockingUnaryCall(call, request));
  }

  /** Calls with a request that is retried only if it is known not to have been processed. */
  <Q, R> R atMostOnce(MethodDescriptor<Q, R> method, Q request, Duration peerWait) {
    return run(method, peerWait, () -> false, call -> ClientCalls.blockingUnaryCall(call, request));
  }

  /**
   * Makes attempts until one succeeds, a retry is unsafe, or the deadline passes.
   *
   * @param peerWait how long the peer may wait for other peers before it answers
   * @param idempotent whether the call may be made again although the peer may have acted on it
   */
  <Q, R, T> T run(
      MethodDescriptor<Q, R> method,
      Duration peerWait,
      BooleanSupplier idempotent,
      Function<ClientCall<Q, R>, T> exchange) {
    Deadline deadline = timeouts.deadlineWith(peerWait);
    boolean mayHaveTakenEffect = false;
    for (int failures = 0; ; failures++) {
      CallAttempt attempt;
      try {
        attempt = new CallAttempt(connect(deadline));
      } catch (EarshotException e) {
        throw mayHaveTakenEffect ? OutcomeUnknownException.afterUnknownOutcome(e) : e;
      }
      // Giving up early on a silent peer helps only if the call may be retried on another.
      Deadline attemptDeadline =
          idempotent.getAsBoolean()
              ? deadline.minimum(Timeouts.after(timeouts.silence().plus(peerWait)))
              : deadline;
      try {
        return exchange.apply(
            attempt.newCall(method, CallOptions.DEFAULT.withDeadline(attemptDeadline)));
      } catch (StatusRuntimeException e) {
        if (e.getCause() instanceof InterruptedException interruption) {
          throw EarshotException.interrupted(interruption);
        }
        CallFailure failure = attempt.failure(e.getStatus());
        if (failure.kind() != CallFailure.Kind.REFUSED) {
          peers.abandon(attempt.connection());
        }
        if (!failure.allowsRetry(idempotent.getAsBoolean()) || !backOff(failures, deadline)) {
          EarshotException last = failure.toException();
          throw mayHaveTakenEffect ? OutcomeUnknownException.afterUnknownOutcome(last) : last;
        }
        mayHaveTakenEffect |= failure.kind() == CallFailure.Kind.OUTCOME_UNKNOWN;
      }
    }
  }

  /** Returns the present connection, or else tries each address once. */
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

  /** Sleeps before the next attempt. Returns false at once if the deadline would pass first. */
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

  /** Waits for a future that fails only with an {@link EarshotException}, and rethrows that. */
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
