package dev.earshot.overlay.delivery;

import dev.earshot.model.match.Attributes;
import dev.earshot.model.match.MessageSelector;
import dev.earshot.model.request.LogCursor;
import dev.earshot.model.request.SubscriptionSpec;
import dev.earshot.overlay.broadcast.TimeBounds;
import dev.earshot.overlay.host.Meter;
import dev.earshot.overlay.retained.RetainedLog;
import dev.earshot.overlay.routing.MemberDeclaration;
import dev.earshot.v1.Config;
import dev.earshot.v1.Event;
import dev.earshot.v1.GapReason;
import dev.earshot.v1.Ready;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** One subscriber's events: notices first, then its live and retained messages by priority. */
final class Subscription extends AbstractFeed<Event> implements Member {
  /** A blocking subscriber that takes nothing for this long stops holding up publishers. */
  private static final long STALL_MILLIS = 10_000;

  /** How long origins are made to repeat a message whose age is too vague. */
  private static final long UNSURE_MILLIS = 5_000;

  private final Subscriptions.Shared shared;
  private final Subscriptions table;
  private final Ready identity;
  private final boolean blocks;
  private final Notices notices;
  private final LiveQueue live;
  final RetainedTrack retained;
  final DeliveryTrace trace;
  final boolean takesBundles;
  private MessageSelector selector;

  /** Live messages accepted before this time are not for this subscription. */
  private long since;

  /** Those accepted before this time may have reached the subscription that this one resumes. */
  private final long resumedAt;

  private long unsureUntil;
  private long lastProgressAt;
  private long droppedSinceNotice;
  private boolean retainedWentLast;
  private LogCursor lastCursor = LogCursor.EARLIEST;
  private String lastCursorText = "";

  Subscription(
      Subscriptions table,
      Subscriptions.Shared shared,
      RetainedLog log,
      Ready identity,
      SubscriptionSpec spec,
      Listener listener) {
    super(shared.host().scheduler(), listener);
    this.table = table;
    this.shared = shared;
    this.identity = identity;
    this.blocks = spec.blocks();
    this.takesBundles = spec.takesBundles();
    this.resumedAt = spec.resumes() ? shared.now() : Long.MIN_VALUE;
    this.unsureUntil = shared.now() - UNSURE_MILLIS;
    this.selector = spec.selector();
    this.notices = new Notices(shared.host().meter(), identity);
    this.live = new LiveQueue(shared.budget());
    this.retained = new RetainedTrack(shared, log, this);
    this.trace = new DeliveryTrace(shared.host(), identity.getName());
  }

  void start(SubscriptionSpec spec, boolean headIsCurrent) {
    since = shared.now();
    table.index(this, selector);
    retained.start(spec.from(), headIsCurrent);
    if (spec.resumes()) {
      gap(
          GapReason.GAP_REASON_RECONNECTED,
          "live messages published while the subscriber was away are not replayed");
    }
  }

  boolean selects(Envelope envelope) {
    return selector.selects(envelope.topic, envelope.audience, envelope.message.getFieldsMap());
  }

  boolean hasFilter() {
    return !selector.filter().toString().isEmpty();
  }

  boolean existedAt(TimeBounds accepted) {
    return accepted.latest() >= since;
  }

  /**
   * Whether a message may be older than the resume, and so a repeat, or newer than the ready, and
   * so owed. That happens over a link that has just healed, until a heartbeat has crossed it.
   */
  boolean isUnsureOf(TimeBounds accepted) {
    if (accepted.earliest() > resumedAt) {
      return false;
    }
    if (shared.now() >= unsureUntil + UNSURE_MILLIS) {
      unsureUntil = shared.now() + UNSURE_MILLIS;
    }
    return shared.now() < unsureUntil;
  }

  /** Whether the publisher must wait before this subscription can take the message. */
  boolean holdsUp(Envelope envelope) {
    return isBlocking()
        && (!live.hasRoomFor(envelope) || (!live.isEmpty() && shared.budget().isSpent()));
  }

  private boolean isBlocking() {
    return blocks && shared.now() - lastProgressAt < STALL_MILLIS;
  }

  long lastProgressAt() {
    return lastProgressAt;
  }

  /** Gives up queued messages for as long as the room is needed. */
  void shed(BooleanSupplier needed) {
    if (needed.getAsBoolean()) {
      retained.rewind();
    }
    while (needed.getAsBoolean() && live.hasSeveral() && !isBlocking()) {
      dropOne();
    }
  }

  void makeRoom() {
    table.makeRoom();
  }

  /** Queues a live message. False if it was itself the one to be dropped. */
  boolean offer(Envelope envelope) {
    if (live.isEmpty()) {
      lastProgressAt = shared.now();
    }
    live.add(envelope);
    boolean taken = true;
    // A blocking subscription had room for the parcel, but a bundle takes more when it is opened.
    while (live.isOverfull() && !isBlocking()) {
      taken &= !dropOne().equals(envelope);
    }
    signal();
    return taken;
  }

  private Envelope dropOne() {
    Envelope dropped = live.evict(shared.now());
    boolean expired = dropped.expiresAt <= shared.now();
    shared
        .host()
        .meter()
        .add(expired ? Meter.Counter.EXPIRED : Meter.Counter.DROPPED, dropped.count());
    trace.discarded(dropped, expired ? "expired" : "dropped");
    droppedSinceNotice += expired ? 0 : dropped.count();
    return dropped;
  }

  /** Hands out a cursor that has moved on since the last event. */
  void reportProgress() {
    if (!hasBacklog() && notices.isOpen() && !retained.cursor().equals(lastCursor)) {
      notices.progress(cursor());
      signal();
    }
  }

  @Override
  public Ready identity() {
    return identity;
  }

  @Override
  public void ready() {
    notices.ready(cursor());
    signal();
  }

  @Override
  public void gap(GapReason reason, String detail) {
    notices.gap(reason, detail, cursor());
    signal();
  }

  @Override
  public void configure(Config config) {
    notices.config(config, cursor());
    signal();
  }

  @Override
  public MemberDeclaration declaration() {
    return MemberDeclaration.subscription(selector);
  }

  @Override
  public void setAttributes(Attributes attributes) {
    selector = new MessageSelector(selector.topic(), attributes, selector.filter());
    table.index(this, selector);
  }

  @Override
  @Nullable Event next() {
    if (!notices.isOpen()) {
      return null;
    }
    lastProgressAt = shared.now();
    if (droppedSinceNotice > 0) {
      String detail = droppedSinceNotice + " live messages were dropped from a full queue";
      notices.gap(GapReason.GAP_REASON_OVERFLOW, detail, cursor());
      droppedSinceNotice = 0;
    }
    Event.Builder notice = notices.next();
    if (notice != null) {
      return notice.build();
    }
    for (Envelope envelope = nextMessage(); envelope != null; envelope = nextMessage()) {
      if (envelope.expiresAt > lastProgressAt) {
        Event.Builder event = Event.newBuilder().setCursor(cursor());
        return envelope.bundle == null
            ? event.setMessage(trace.delivered(envelope)).build()
            : event.setBundle(envelope.bundle.getMessages()).build();
      }
      shared.host().meter().add(Meter.Counter.EXPIRED, envelope.count());
      trace.discarded(envelope, "expired");
    }
    return null;
  }

  /** At equal priority the two kinds take turns, so that neither starves the other. */
  private @Nullable Envelope nextMessage() {
    Envelope nextLive = live.peek();
    Envelope nextRetained = retained.peek();
    if (nextLive == null || nextRetained == null) {
      return nextLive != null ? live.remove() : nextRetained != null ? retained.remove() : null;
    }
    int lead = nextRetained.priority() - nextLive.priority();
    retainedWentLast = lead == 0 ? !retainedWentLast : lead > 0;
    return retainedWentLast ? retained.remove() : live.remove();
  }

  @Override
  int sizeOf(Event event) {
    return event.getSerializedSize();
  }

  @Override
  boolean hasBacklog() {
    return notices.isOpen() && (notices.hasNext() || !live.isEmpty() || retained.peek() != null);
  }

  @Override
  void detach() {
    retained.stop();
    table.remove(this, identity);
  }

  @Override
  void discard() {
    live.clear();
    retained.clear();
  }

  private String cursor() {
    LogCursor cursor = retained.cursor();
    if (!cursor.equals(lastCursor) || lastCursorText.isEmpty()) {
      lastCursor = cursor;
      lastCursorText = cursor.encode(shared.space().getName());
    }
    return lastCursorText;
  }
}
