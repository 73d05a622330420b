package dev.earshot.overlay.pubsub;

import dev.earshot.model.Refusal;
import dev.earshot.model.request.WaitOptions;
import dev.earshot.overlay.broadcast.OutgoingParcel;
import dev.earshot.overlay.host.ReplyCallback;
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
 * Follows one publish through the outbox, and replies to its publisher: as soon as the message is
 * accepted, or with the receipt if the publisher waits for one. It also answers repeats of the same
 * id.
 */
public final class ReceiptTracker implements OutgoingParcel.Observer {
  /** How long a message whose publisher gave no timeout may wait for room in the outbox. */
  public static final long MAX_WAIT_MILLIS = 60_000;

  private final Scheduler scheduler;
  private final PublishResponse.Builder response;
  private final WaitOptions options;
  private final long startedAt;
  private @Nullable ReplyCallback<PublishResponse> reply;
  private Scheduler.@Nullable Timer timeout;
  private @Nullable TraversedRouteBuilder route;
  private List<ReceiptTracker> repeats = List.of();
  private boolean accepted;
  private boolean refused;
  private boolean settled;
  private boolean missed;

  public ReceiptTracker(
      Scheduler scheduler, String id, WaitOptions options, ReplyCallback<PublishResponse> reply) {
    this.scheduler = scheduler;
    this.response = PublishResponse.newBuilder().setId(id);
    this.options = options;
    this.reply = reply;
    this.startedAt = scheduler.now();
    this.route = options.reportsRoute() ? new TraversedRouteBuilder() : null;
  }

  /** Builds a message's parcel, which joins its trace and asks peers for what the receipt needs. */
  public Parcel parcelOf(Parcel.Builder parcel, Message message) {
    if (message.hasTraceContext()) {
      parcel.setTraceContext(message.getTraceContext());
    }
    return parcel.setTallied(options.waits()).setReportsRoute(options.reportsRoute()).build();
  }

  public boolean isAwaited() {
    return options.waits();
  }

  boolean wasRefused() {
    return refused;
  }

  /** How long the message may wait for room in the outbox. */
  public long maxWaitMillis() {
    return options.waits() ? options.timeoutMillis() : MAX_WAIT_MILLIS;
  }

  public void markDuplicate() {
    response.setDuplicate(true);
  }

  /** Answers a second publish of the same id: nothing delivered, and as complete as this one. */
  void repeatTo(ReceiptTracker repeat) {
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
    repeats.forEach(ReceiptTracker::accepted);
    cancelTimeout();
    if (options.waits() && reply != null) {
      long left = startedAt + options.timeoutMillis() - scheduler.now();
      timeout = scheduler.schedule(Math.max(0, left), this::answer);
    } else {
      answer();
    }
  }

  @Override
  public void tallied(Tally tally, List<String> unreachable) {
    // Each attempt counts the same subscriptions again, so the counts are not added up.
    response.setDelivered(Math.max(response.getDelivered(), tally.getCount()));
    missed |= tally.getMissed() > 0;
    if (route != null) {
      route.add(tally);
    }
  }

  @Override
  public void settled(boolean whole) {
    settled = true;
    // Complete means that every peer has it and no selected queue missed it (promise 7).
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

  /** Peers report missed subscriptions only if the publisher waits, so only then is there proof. */
  private boolean isProvenComplete() {
    return options.waits() && response.getComplete();
  }

  private void answer() {
    // This tracker is kept for as long as its id is remembered, so it lets go of the route.
    TraversedRouteBuilder taken = route;
    route = null;
    finish(
        waiting ->
            waiting.ok(
                (taken == null ? response : response.clone().setRoute(taken.toRoute())).build()));
  }

  private void finish(Consumer<ReplyCallback<PublishResponse>> outcome) {
    ReplyCallback<PublishResponse> waiting = reply;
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
