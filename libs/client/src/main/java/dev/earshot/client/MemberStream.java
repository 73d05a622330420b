package dev.earshot.client;

import dev.earshot.v1.MessagingServiceGrpc;
import dev.earshot.v1.Ready;
import dev.earshot.v1.UpdateMemberRequest;
import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.Deadline;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Keeps one streaming call open for a member, and reopens it on another peer when its peer is lost.
 * A new call starts only after the last has closed, so the subclass's methods never run at the same
 * time.
 */
abstract class MemberStream<Q, R> implements Member {
  private static final int MAX_PEERS_NOT_IN_SPACE = 1_024;

  private final MethodDescriptor<Q, R> method;
  private final String space;
  private final RetryingCaller caller;
  private final WorkerPool workers;
  private final CompletableFuture<Ready> firstReady = new CompletableFuture<>();
  private final CompletableFuture<Void> ended = new CompletableFuture<>();
  private final Object updating = new Object();

  /** The peers that have said, since the member was last ready, that they are not in the space. */
  private final Set<InetSocketAddress> peersNotInSpace = new HashSet<>();

  private List<String> attributes;
  private Ready ready;
  private @Nullable ActiveCall session;
  private @Nullable Deadline searchDeadline;
  private @Nullable Deadline tokenDeadline;
  private int failures;
  private volatile String lastProblem = "no peer answered";

  MemberStream(
      MethodDescriptor<Q, R> method,
      String space,
      String name,
      List<String> attributes,
      RetryingCaller caller,
      WorkerPool workers) {
    this.method = method;
    this.space = space;
    this.ready = Ready.newBuilder().setName(name).build();
    this.attributes = attributes;
    this.caller = caller;
    this.workers = workers;
  }

  /** The first request of a new call. */
  abstract Q openingRequest(String name, List<String> attributes);

  /** Handles a response, and asks the call for the next when it has room for it. */
  abstract void handle(R response, ClientCall<Q, R> call);

  /** Called when flow control lets the call take more requests. */
  void resumeSending(ClientCall<Q, R> call) {}

  /** Opens the first call, and waits for its {@code ready}. */
  final void start() {
    connect();
    try {
      RetryingCaller.await(
          firstReady, caller.timeouts().deadlineWith(Duration.ZERO), "not ready in time");
    } catch (EarshotException e) {
      close();
      throw e.code() == Status.Code.UNAVAILABLE
          ? new EarshotException(e.code(), e.getMessage() + ": " + lastProblem, e)
          : e;
    }
  }

  final void becomeReady(Ready announced) {
    synchronized (this) {
      ready = announced;
      failures = 0;
      searchDeadline = null;
      tokenDeadline = null;
      peersNotInSpace.clear();
      if (session != null) {
        session.ready = true;
      }
    }
    firstReady.complete(announced);
  }

  final boolean isOpen() {
    return !ended.isDone();
  }

  /**
   * Cancels the call if the peer has sent nothing, not even keepalives. Time in the handler does
   * not count.
   */
  final synchronized void tick() {
    if (session != null && !session.busy && ++session.quietTicks >= Timeouts.TICKS_OF_SILENCE) {
      session.cancel("the peer fell silent");
    }
  }

  /** Sends on the present call, unless it has been cancelled. */
  final synchronized void send(Q request) {
    if (session != null && !session.cancelled) {
      session.call.sendMessage(request);
    }
  }

  @Override
  public final synchronized Ready ready() {
    return ready;
  }

  @Override
  public final CompletableFuture<Void> ended() {
    return ended.copy();
  }

  @Override
  public final void updateAttributes(Collection<String> wanted) {
    List<String> copy = List.copyOf(wanted);
    Deadline deadline = caller.timeouts().deadlineWith(Duration.ZERO);
    synchronized (updating) {
      for (int tries = 0; !tryToUpdate(copy); tries++) {
        if (!RetryingCaller.backOff(tries, deadline)) {
          throw new EarshotException(
              Status.Code.UNAVAILABLE, "the attributes were not changed in time: " + lastProblem);
        }
      }
    }
  }

  /**
   * Returns false if the member was reconnecting. Its new call may have opened with the old
   * attributes, so the update must be repeated.
   */
  private boolean tryToUpdate(List<String> wanted) {
    ActiveCall updated;
    UpdateMemberRequest.Builder request = UpdateMemberRequest.newBuilder().setSpace(space);
    synchronized (this) {
      if (!isOpen()) {
        throw new EarshotException(Status.Code.FAILED_PRECONDITION, "the member has ended");
      }
      updated = session;
      if (updated == null || !updated.ready) {
        return false;
      }
      request.setMemberId(ready.getMemberId()).addAllAttributes(wanted);
    }
    try {
      caller.idempotent(
          MessagingServiceGrpc.getUpdateMemberMethod(), request.build(), Duration.ZERO);
    } catch (EarshotException e) {
      if (e.code() == Status.Code.NOT_FOUND) {
        return false;
      }
      throw e;
    }
    synchronized (this) {
      attributes = wanted;
      return updated.equals(session);
    }
  }

  @Override
  public final void close() {
    firstReady.completeExceptionally(EarshotException.closed());
    ended.complete(null);
    cancelCall();
  }

  private void fail(EarshotException reason) {
    firstReady.completeExceptionally(reason);
    ended.completeExceptionally(reason);
    cancelCall();
  }

  private synchronized void cancelCall() {
    if (session != null) {
      session.cancel("the member has ended");
    }
  }

  private void connect() {
    caller.peers().connect(this::open, this::retry);
  }

  private synchronized void open(PeerConnection connection) {
    if (!isOpen()) {
      return;
    }
    ActiveCall opened = new ActiveCall(new CallAttempt(connection));
    session = opened;
    opened.call.start(opened, new Metadata());
    opened.call.sendMessage(openingRequest(ready.getName(), attributes));
    if (method.getType().clientSendsOneMessage()) {
      opened.call.halfClose();
    }
    opened.call.request(1);
  }

  private synchronized void retry(EarshotException problem) {
    session = null;
    lastProblem = String.valueOf(problem.getMessage());
    if (isOpen()) {
      workers.after(Timeouts.backoffMillis(failures++), this::connect);
    }
  }

  /**
   * Whether a reconnecting member keeps looking, now that this peer has said it is not in the
   * space.
   */
  private synchronized boolean shouldTryAnotherPeer(PeerConnection refusing) {
    if (searchDeadline == null) {
      searchDeadline = caller.timeouts().deadlineWith(Duration.ZERO);
    }
    if (peersNotInSpace.size() < MAX_PEERS_NOT_IN_SPACE && peersNotInSpace.add(refusing.socket())) {
      // Peers are tried in rotation, so there is no need to back off until one refuses twice.
      failures = 0;
      return true;
    }
    return !searchDeadline.isExpired();
  }

  /**
   * Whether a member whose token was rejected keeps retrying, since its source may give a fresh
   * one.
   */
  private synchronized boolean shouldAwaitFreshToken() {
    if (tokenDeadline == null) {
      tokenDeadline = caller.timeouts().deadlineWith(Duration.ZERO);
    }
    return caller.peers().security().canRenewToken() && !tokenDeadline.isExpired();
  }

  /** One call. Its fields are guarded by the member's lock. */
  private final class ActiveCall extends ClientCall.Listener<R> {
    final CallAttempt attempt;
    final ClientCall<Q, R> call;
    boolean ready;
    boolean busy;
    boolean cancelled;
    int quietTicks;

    ActiveCall(CallAttempt attempt) {
      this.attempt = attempt;
      this.call = attempt.newCall(method, CallOptions.DEFAULT);
    }

    void cancel(String reason) {
      cancelled = true;
      call.cancel(reason, null);
    }

    @Override
    public void onMessage(R response) {
      work(() -> handle(response, call));
    }

    @Override
    public void onReady() {
      work(() -> resumeSending(call));
    }

    @Override
    public void onClose(Status status, Metadata trailers) {
      if (!isOpen()) {
        return;
      }
      CallFailure failure = attempt.failure(status);
      if (isFinal(failure)) {
        fail(failure.toException());
      } else {
        if (status.getCode() != Status.Code.UNAUTHENTICATED) {
          caller.peers().abandon(attempt.connection());
        }
        retry(failure.toException());
      }
    }

    /**
     * Whether the member must end. One that has ever been ready keeps retrying while a peer is full
     * or a service is down.
     */
    private boolean isFinal(CallFailure failure) {
      Status.Code code = failure.status().getCode();
      if (code == Status.Code.FAILED_PRECONDITION && isReconnecting()) {
        return !shouldTryAnotherPeer(attempt.connection());
      }
      if (code == Status.Code.UNAUTHENTICATED && firstReady.isDone()) {
        return !shouldAwaitFreshToken();
      }
      boolean temporary = code == Status.Code.UNAVAILABLE || code == Status.Code.RESOURCE_EXHAUSTED;
      return failure.kind() == CallFailure.Kind.REFUSED && !(temporary && firstReady.isDone());
    }

    private boolean isReconnecting() {
      synchronized (MemberStream.this) {
        return firstReady.isDone() && !ready;
      }
    }

    private void work(Runnable task) {
      setBusy(true);
      try {
        task.run();
      } catch (RuntimeException | Error e) {
        // Left to gRPC, this would look like a broken call, and the event would come back forever.
        fail(new EarshotException(Status.Code.CANCELLED, "the handler threw " + e, e));
      } finally {
        setBusy(false);
      }
    }

    private void setBusy(boolean now) {
      synchronized (MemberStream.this) {
        busy = now;
        quietTicks = 0;
      }
    }
  }
}
