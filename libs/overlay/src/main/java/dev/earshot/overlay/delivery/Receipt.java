package dev.earshot.overlay.delivery;

import dev.earshot.model.Refusal;
import dev.earshot.model.request.WaitOptions;
import dev.earshot.overlay.broadcast.OutgoingParcel;
import dev.earshot.overlay.host.Reply;
import dev.earshot.overlay.host.Scheduler;
import dev.earshot.v1.Message;
import dev.earshot.v1.PublishResponse;
import dev.earshot.wire.overlay.Parcel;
import dev.earshot.wire.overlay.Tally;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Answers one publish: when the message is accepted, or with its receipt if the publisher waits.
 */
final class Receipt implements OutgoingParcel.Observer {
  static final long MAX_WAIT_MILLIS = 60_000;

  private final Scheduler scheduler;
  private final PublishResponse.Builder response;
  private final WaitOptions patience;
  private final long startedAt;
  private @Nullable Reply<PublishResponse> reply;
  private Scheduler.@Nullable Timer timeout;
  private @Nullable RouteLog route;
  private List<Receipt> repeats = List.of();
  private boolean accepted;
  private boolean refused;
  private boolean settled;
  private boolean missed;

  Receipt(Scheduler scheduler, String id, WaitOptions patience, Reply<PublishResponse> reply) {
    this.scheduler = scheduler;
    this.response = PublishResponse.newBuilder().setId(id);
    this.patience = patience;
    this.reply = reply;
    this.startedAt = scheduler.now();
    this.route = patience.reportsRoute() ? new RouteLog() : null;
  }

  /** Builds a message's parcel, which joins its trace and asks peers for what the receipt needs. */
  Parcel parcelOf(Parcel.Builder parcel, Message message) {
    if (message.hasTraceContext()) {
      parcel.setTraceContext(message.getTraceContext());
    }
    return parcel.setTallied(patience.waits()).setReportsRoute(patience.reportsRoute()).build();
  }

  boolean isAwaited() {
    return patience.waits();
  }

  boolean wasRefused() {
    return refused;
  }

  /** How long the message may wait for room in the outbox. */
  long maxWaitMillis() {
    return patience.waits() ? patience.timeoutMillis() : MAX_WAIT_MILLIS;
  }

  void markDuplicate() {
    response.setDuplicate(true);
  }

  /** Answers a second publish of the same id: nothing delivered, and as complete as this one. */
  void repeatTo(Receipt repeat) {
    repeat.markDuplicate();
    if (accepted) {
      repeat.accepted();
    } else {
      // The original may wait for room for longer than this publisher will.
      repeat.timeout = scheduler.schedule(repeat.maxWaitMillis(), repeat::stopWaitingForRoom);
    }
    if (settled) {
      repeat.settled(isProvenComplete());
    } else if (repeat.reply != null) {
      repeats = new ArrayList<>(repeats);
      repeats.removeIf(earlier -> earlier.reply == null);
      repeats.add(repeat);
    }
  }

  @Override
  public void accepted() {
    if (accepted) {
      return;
    }
    accepted = true;
    repeats.forEach(Receipt::accepted);
    cancelTimeout();
    if (patience.waits() && reply != null) {
      long left = startedAt + patience.timeoutMillis() - scheduler.now();
      timeout = scheduler.schedule(Math.max(0, left), this::answer);
    } else {
      answer();
    }
  }

  @Override
  public void tallied(Tally tally, List<String> unreachable) {
    response.setDelivered(Math.max(response.getDelivered(), tally.getCount()));
    missed |= tally.getMissed() > 0;
    if (route != null) {
      route.add(tally);
    }
  }

  @Override
  public void settled(boolean whole) {
    settled = true;
    response.setComplete(whole && !missed);
    answer();
    repeats.forEach(repeat -> repeat.settled(isProvenComplete()));
    repeats = List.of();
  }

  @Override
  public void refused(Refusal reason) {
    if (accepted) {
      // A retained message is on disk by now, and peers find it there without a broadcast.
      settled(false);
      return;
    }
    refused = true;
    finish(waiting -> waiting.fail(reason));
    repeats.forEach(repeat -> repeat.refused(reason));
    repeats = List.of();
  }

  private void stopWaitingForRoom() {
    refused(
        new Refusal(
            Refusal.Kind.EXHAUSTED,
            "the peer's outbox is full; an earlier publish of this id still waits, and may yet go"));
  }

  /** Peers report whom a message missed only if its publisher waits. */
  private boolean isProvenComplete() {
    return patience.waits() && response.getComplete();
  }

  private void answer() {
    // A receipt is kept as long as its id is, and must not keep the route.
    RouteLog taken = route;
    route = null;
    finish(
        waiting ->
            waiting.ok(
                (taken == null ? response : response.clone().setRoute(taken.toRoute())).build()));
  }

  private void finish(Consumer<Reply<PublishResponse>> outcome) {
    Reply<PublishResponse> waiting = reply;
    reply = null;
    cancelTimeout();
    if (waiting != null) {
      outcome.accept(waiting);
    }
  }

  private void cancelTimeout() {
    if (timeout != null) {
      timeout.cancel();
      timeout = null;
    }
  }
}
