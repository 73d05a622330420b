package dev.earshot.overlay.delivery;

import dev.earshot.model.Refusal;
import dev.earshot.model.match.MessageSelector;
import dev.earshot.model.match.SubscriptionIndex;
import dev.earshot.model.request.SubscriptionSpec;
import dev.earshot.overlay.broadcast.TimeBounds;
import dev.earshot.overlay.host.Host;
import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.overlay.members.ClientFeed;
import dev.earshot.overlay.retained.LogEntry;
import dev.earshot.overlay.retained.RetainedLog;
import dev.earshot.v1.Event;
import dev.earshot.v1.GapReason;
import dev.earshot.v1.Ready;
import dev.earshot.v1.TraceContext;
import dev.earshot.wire.cache.Entry;
import dev.earshot.wire.common.SpaceId;
import dev.earshot.wire.overlay.Retained;
import dev.earshot.wire.overlay.Tally;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Applies the delivery rule to the messages that reach this peer. */
final class Subscriptions implements RetainedLog.Listener {
  /**
   * A resumed subscription starts this late. A live message that its earlier self got elsewhere is
   * then plainly older than it, even by the rough bounds that peers have on each other's clocks.
   */
  private static final long RESUME_DELAY_MILLIS = 250;

  private static final int PROGRESS_TICKS = 5;

  /** What the subscriptions of a space have in common. */
  record Shared(SpaceId space, Host host, QueueBudget budget, Envelopes envelopes) {
    long now() {
      return host.scheduler().now();
    }
  }

  private final Shared shared;
  private final Roster roster;
  private final RetainedLog log;
  private final SubscriptionIndex<Subscription> index = new SubscriptionIndex<>();
  private final Set<Subscription> all = new LinkedHashSet<>();
  private int withFilters;
  private long lastHead;
  private long headAtLastProgress;
  private long ticks;

  Subscriptions(
      SpaceId space,
      NodeSettings settings,
      Host host,
      Roster roster,
      Function<RetainedLog.Listener, RetainedLog> logFor) {
    this.shared =
        new Shared(
            space, host, new QueueBudget(settings.queueBytes()), new Envelopes(host.scheduler()));
    this.roster = roster;
    this.log = logFor.apply(this);
  }

  RetainedLog log() {
    return log;
  }

  LiveIntake live() {
    return new LiveIntake(this, shared);
  }

  boolean hasFilters() {
    return withFilters > 0;
  }

  int size() {
    return all.size();
  }

  ClientFeed<Event> open(SubscriptionSpec spec, ClientFeed.Listener listener) {
    Ready identity = roster.identify(spec.name());
    Subscription subscription = new Subscription(this, shared, log, identity, spec, listener);
    roster.add(identity, subscription);
    Consumer<Boolean> start =
        headIsCurrent -> {
          if (!subscription.isEnding()) {
            roster.announce(subscription, () -> subscription.start(spec, headIsCurrent));
          }
        };
    long delay = spec.resumes() ? RESUME_DELAY_MILLIS : 0;
    shared.host().scheduler().schedule(delay, () -> log.refresh(start));
    return subscription;
  }

  /** If {@code tallied}, counts the subscriptions that will get the parcel's only entry. */
  Tally takeRetained(
      Retained retained, TimeBounds accepted, boolean tallied, @Nullable TraceContext hop) {
    Tally tally = Tally.getDefaultInstance();
    for (Entry entry : retained.getEntriesList()) {
      tally = take(retained.getEpoch(), LogEntry.of(entry, accepted.earliest(), hop), tallied);
    }
    return tally;
  }

  /** A subscription gets the entry when its turn in the log comes. */
  private Tally take(long epoch, LogEntry entry, boolean tallied) {
    boolean known = log.epoch() != 0;
    boolean followed = log.offer(epoch, entry);
    if (!tallied || entry.message().isEmpty() || all.isEmpty()) {
      return Tally.getDefaultInstance();
    }
    Envelope envelope = shared.envelopes().retained(entry);
    if (envelope == null) {
      return tally(0, 1);
    }
    int takers =
        matches(envelope, s -> !known || !followed || s.retained.isOwed(entry.offset())).size();
    return followed && Math.min(envelope.expiresAt, entry.retainedUntil()) > shared.now()
        ? tally(takers, 0)
        : tally(0, takers);
  }

  void missed(TimeBounds accepted, GapReason reason, String detail) {
    for (Subscription subscription : all) {
      if (subscription.existedAt(accepted)) {
        subscription.gap(reason, detail);
      }
    }
  }

  void tick() {
    if (++ticks % PROGRESS_TICKS == 0 && headAtLastProgress != log.head()) {
      headAtLastProgress = log.head();
      all.forEach(Subscription::reportProgress);
    }
  }

  @Override
  public void appended(LogEntry entry) {
    lastHead = entry.offset();
    Envelope envelope = all.isEmpty() ? null : shared.envelopes().retained(entry);
    if (envelope == null) {
      all.forEach(subscription -> subscription.retained.onDamaged(entry.offset()));
    } else {
      matches(envelope, s -> true).forEach(taker -> taker.retained.onAppended(envelope));
      makeRoom();
    }
  }

  @Override
  public void skipping(long through) {
    lastHead = through;
    all.forEach(subscription -> subscription.retained.onSkipping(through));
  }

  @Override
  public void stalled(Refusal cause) {
    all.forEach(subscription -> subscription.retained.onStalled(cause));
  }

  @Override
  public void restarted() {
    all.forEach(subscription -> subscription.retained.onRestarted(lastHead));
    lastHead = log.head();
  }

  void makeRoom() {
    shared.budget().reclaim(all);
  }

  void index(Subscription subscription, MessageSelector selector) {
    withFilters += all.add(subscription) && subscription.hasFilter() ? 1 : 0;
    index.put(subscription, selector);
  }

  void remove(Subscription subscription, Ready identity) {
    withFilters -= all.remove(subscription) && subscription.hasFilter() ? 1 : 0;
    index.remove(subscription);
    roster.remove(identity);
  }

  List<Subscription> matches(Envelope envelope, Predicate<Subscription> also) {
    List<Subscription> found = new ArrayList<>();
    index.forEachMatch(
        envelope.topic,
        envelope.audience,
        envelope.message.getFieldsMap(),
        subscription -> {
          if (also.test(subscription)) {
            found.add(subscription);
          }
        });
    return found;
  }

  static Tally tally(int count, int missed) {
    return Tally.newBuilder().setCount(count).setMissed(missed).build();
  }
}
