package dev.earshot.overlay.pubsub;

import dev.earshot.model.match.Attributes;
import dev.earshot.model.match.MessageSelector;
import dev.earshot.model.request.LogCursor;
import dev.earshot.model.request.ValidatedSubscribeRequest;
import dev.earshot.overlay.broadcast.RemoteEventTimeRange;
import dev.earshot.overlay.host.Host;
import dev.earshot.overlay.host.MetricsRecorder;
import dev.earshot.overlay.members.LocalMember;
import dev.earshot.overlay.routing.MemberDeclaration;
import dev.earshot.v1.Event;
import dev.earshot.v1.GapReason;
import dev.earshot.v1.Ready;
import dev.earshot.wire.overlay.LiveBundle;
import org.jspecify.annotations.Nullable;

/**
 * One subscriber's feed: control events first, then its live and retained messages by priority. It
 * decides whether a full queue drops messages or holds up their publishers.
 */
final class Subscription extends LocalMember<Event> implements SubscriberRetainedQueue.Subscriber {
  /** A blocking subscriber that takes nothing for this long stops holding up publishers. */
  private static final long STALL_MILLIS = 10_000;

  /** For how long a resumed subscription refuses messages whose age is too uncertain. */
  private static final long UNSURE_MILLIS = 5_000;

  /** Where a subscription is listed for matching, from its start to its end. */
  interface Index {
    /** It has started, or its selector has changed. */
    void put(Subscription subscription);

    /** It has ended, perhaps before it started. */
    void remove(Subscription subscription);
  }

  private final String space;
  private final Host host;
  private final QueueMemoryBudget budget;
  private final Index index;
  private final boolean blocks;
  private final boolean takesBundles;
  private final boolean resumes;
  private final LiveMessageQueue live;
  private final SubscriberRetainedQueue retained;
  private final DeliveryTracer tracer;
  private MessageSelector selector;

  /** Live messages accepted before this time are not for this subscription. */
  private long startedAt;

  /** Those accepted before this time may have reached the subscription that this one resumes. */
  private final long resumedAt;

  private long unsureUntil;
  private long lastProgressAt;
  private long droppedSinceGap;
  private boolean retainedWentLast;
  private LogCursor lastCursor = LogCursor.EARLIEST;
  private String lastCursorText = "";

  Subscription(
      String space,
      Host host,
      QueueMemoryBudget budget,
      Index index,
      SubscriberRetainedQueue.Factory retainedQueues,
      Ready identity,
      ValidatedSubscribeRequest spec,
      Listener listener) {
    super(host, identity, listener);
    this.space = space;
    this.host = host;
    this.budget = budget;
    this.index = index;
    this.blocks = spec.blocks();
    this.takesBundles = spec.takesBundles();
    this.resumes = spec.resumes();
    this.resumedAt = resumes ? host.scheduler().now() : Long.MIN_VALUE;
    this.unsureUntil = host.scheduler().now() - UNSURE_MILLIS;
    this.selector = spec.selector();
    this.live = new LiveMessageQueue(budget);
    this.tracer = new DeliveryTracer(host, identity.getName());
    this.retained = retainedQueues.newQueue(this, spec.from());
  }

  /** Begins to take messages. */
  void start() {
    startedAt = now();
    index.put(this);
    retained.start();
    if (resumes) {
      gap(
          GapReason.GAP_REASON_RECONNECTED,
          "live messages published while the subscriber was away are not replayed");
    }
  }

  MessageSelector selector() {
    return selector;
  }

  SubscriberRetainedQueue retained() {
    return retained;
  }

  boolean takesBundles() {
    return takesBundles;
  }

  @Override
  public void onQueued() {
    signal();
  }

  @Override
  public boolean selects(DecodedMessage decoded) {
    return selector.selects(decoded.topic(), decoded.audience(), decoded.message().getFieldsMap());
  }

  boolean hasFilter() {
    return !selector.filter().toString().isEmpty();
  }

  /**
   * Whether a live message may have been accepted after this subscription started. In doubt it is
   * delivered, since one published after {@code ready} must never be missed (promise 2).
   */
  boolean existedAt(RemoteEventTimeRange accepted) {
    return accepted.latest() >= startedAt;
  }

  /**
   * Whether it cannot be told if a message is older than the resume, and so a repeat (promise 4),
   * or newer than the {@code ready}, and so owed (promise 2). Clocks are that uncertain over a link
   * that has just healed, until a heartbeat has crossed it, so the origin is made to try again.
   * After {@link #UNSURE_MILLIS} a repeat is risked rather than a loss.
   */
  boolean isUnsureOf(RemoteEventTimeRange accepted) {
    if (accepted.earliest() > resumedAt) {
      return false;
    }
    if (now() >= unsureUntil + UNSURE_MILLIS) {
      unsureUntil = now() + UNSURE_MILLIS;
    }
    return now() < unsureUntil;
  }

  /** Whether the publisher must wait before this subscription can take the message. */
  boolean holdsUp(DecodedMessage decoded) {
    return isBlocking() && (!live.hasRoomFor(decoded) || (!live.isEmpty() && budget.isSpent()));
  }

  private boolean isBlocking() {
    return blocks && now() - lastProgressAt < STALL_MILLIS;
  }

  long lastProgressAt() {
    return lastProgressAt;
  }

  /**
   * Gives up queued messages while the budget needs room: retained ones first, as they can be read
   * again.
   */
  void shed() {
    if (budget.isAboveReclaimTarget()) {
      retained.rewind();
    }
    while (budget.isAboveReclaimTarget() && live.hasSeveral() && !isBlocking()) {
      dropOne();
    }
  }

  /** A live message that it selects had expired on arrival. */
  void traceExpired(DecodedMessage decoded) {
    tracer.discarded(decoded, "expired");
  }

  /** Queues a live message. False if it was itself the one to be dropped. */
  boolean offer(DecodedMessage decoded) {
    if (live.isEmpty()) {
      lastProgressAt = now();
    }
    live.add(decoded);
    boolean taken = true;
    // A blocking subscription drops nothing here. It had room for the parcel, and is overfull only
    // because a bundle takes more room once it is unpacked.
    while (live.isOverfull() && !isBlocking()) {
      taken &= !dropOne().equals(decoded);
    }
    signal();
    return taken;
  }

  private DecodedMessage dropOne() {
    DecodedMessage dropped = live.evict(now());
    boolean expired = dropped.expiresAt() <= now();
    host.meter()
        .add(
            expired ? MetricsRecorder.Counter.EXPIRED : MetricsRecorder.Counter.DROPPED,
            dropped.count());
    tracer.discarded(dropped, expired ? "expired" : "dropped");
    droppedSinceGap += expired ? 0 : dropped.count();
    return dropped;
  }

  /**
   * Sends the cursor if it has moved past messages that were not selected, so that a resume need
   * not scan them again.
   */
  void reportProgress() {
    if (!hasBacklog() && hasBeenReady() && !retained.cursor().equals(lastCursor)) {
      progress();
    }
  }

  @Override
  public MemberDeclaration declaration() {
    return MemberDeclaration.subscription(selector);
  }

  @Override
  protected void setAttributes(Attributes attributes) {
    selector = new MessageSelector(selector.topic(), attributes, selector.filter());
    index.put(this);
  }

  @Override
  protected @Nullable Event next() {
    if (!hasBeenReady()) {
      return null;
    }
    lastProgressAt = now();
    if (droppedSinceGap > 0) {
      String detail = droppedSinceGap + " live messages were dropped from a full queue";
      gap(GapReason.GAP_REASON_OVERFLOW, detail);
      droppedSinceGap = 0;
    }
    Event.Builder control = nextControlEvent();
    if (control != null) {
      return control.build();
    }
    for (DecodedMessage decoded = nextMessage(); decoded != null; decoded = nextMessage()) {
      // Validity is checked again here, as the message may have expired in the queue (promise 1).
      if (decoded.expiresAt() > lastProgressAt) {
        Event.Builder event = Event.newBuilder().setCursor(cursor());
        LiveBundle bundle = decoded.bundle();
        return bundle == null
            ? event.setMessage(tracer.delivered(decoded)).build()
            : event.setBundle(bundle.getMessages()).build();
      }
      host.meter().add(MetricsRecorder.Counter.EXPIRED, decoded.count());
      tracer.discarded(decoded, "expired");
    }
    return null;
  }

  /** At equal priority the two kinds take turns, so that neither starves the other. */
  private @Nullable DecodedMessage nextMessage() {
    DecodedMessage nextLive = live.peek();
    DecodedMessage nextRetained = retained.peek();
    if (nextLive == null || nextRetained == null) {
      return nextLive != null ? live.remove() : nextRetained != null ? retained.remove() : null;
    }
    int lead = nextRetained.priority() - nextLive.priority();
    retainedWentLast = lead == 0 ? !retainedWentLast : lead > 0;
    return retainedWentLast ? retained.remove() : live.remove();
  }

  @Override
  protected int sizeOf(Event event) {
    return event.getSerializedSize();
  }

  @Override
  protected boolean hasBacklog() {
    return hasBeenReady() && (hasControlEvent() || !live.isEmpty() || retained.peek() != null);
  }

  @Override
  protected void detach() {
    retained.stop();
    index.remove(this);
  }

  @Override
  protected void discard() {
    live.clear();
    retained.clear();
  }

  @Override
  protected String cursor() {
    LogCursor cursor = retained.cursor();
    if (!cursor.equals(lastCursor) || lastCursorText.isEmpty()) {
      lastCursor = cursor;
      lastCursorText = cursor.encode(space);
    }
    return lastCursorText;
  }

  private long now() {
    return host.scheduler().now();
  }
}
