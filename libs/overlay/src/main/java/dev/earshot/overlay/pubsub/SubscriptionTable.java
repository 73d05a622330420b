package dev.earshot.overlay.pubsub;

import dev.earshot.model.match.SubscriptionIndex;
import dev.earshot.model.request.ValidatedSubscribeRequest;
import dev.earshot.overlay.broadcast.RemoteEventTimeRange;
import dev.earshot.overlay.host.Host;
import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.overlay.members.ClientFeed;
import dev.earshot.overlay.members.MemberRegistry;
import dev.earshot.v1.Event;
import dev.earshot.v1.GapReason;
import dev.earshot.v1.Ready;
import dev.earshot.wire.common.SpaceId;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;

/**
 * This peer's subscriptions in one space. It opens them, finds those that select a message, and
 * keeps their queues within one common budget.
 */
public final class SubscriptionTable {
  /**
   * A resumed subscription starts this late. A live message that it got before the resume is then
   * plainly older than its start, even by the rough bounds that peers have on each other's clocks,
   * and is not delivered again (promise 4).
   */
  private static final long RESUME_DELAY_MILLIS = 250;

  private final String space;
  private final Host host;
  private final MemberRegistry members;
  private final QueueMemoryBudget budget;
  private final SubscriptionIndex<Subscription> index = new SubscriptionIndex<>();
  private final Set<Subscription> started = new LinkedHashSet<>();
  private final Subscription.Index indexer = new Indexer();
  private int withFilters;

  public SubscriptionTable(
      SpaceId space, NodeSettings settings, Host host, MemberRegistry members) {
    this.space = space.getName();
    this.host = host;
    this.members = members;
    this.budget = new QueueMemoryBudget(settings.queueBytes());
  }

  /** Opens a subscription. It starts once it knows where the log ends and waves find it. */
  public ClientFeed<Event> open(
      ValidatedSubscribeRequest spec,
      SubscriberRetainedQueue.Factory retainedQueues,
      ClientFeed.Listener listener) {
    Ready identity = members.newIdentity(spec.name());
    Subscription subscription =
        new Subscription(space, host, budget, indexer, retainedQueues, identity, spec, listener);
    members.add(subscription);
    Runnable declare =
        () -> {
          if (!subscription.isEnding()) {
            members.declare(subscription, subscription::start);
          }
        };
    long delay = spec.resumes() ? RESUME_DELAY_MILLIS : 0;
    host.scheduler().schedule(delay, () -> subscription.retained().prepare(declare));
    return subscription;
  }

  /** How many subscriptions have started and not ended. */
  public int size() {
    return started.size();
  }

  public QueueMemoryBudget budget() {
    return budget;
  }

  /** Offers the log's newest entry to the subscriptions that select it. */
  public void offerRetained(DecodedMessage newest) {
    matches(newest, subscription -> true).forEach(taker -> taker.retained().offer(newest));
    makeRoom();
  }

  /**
   * Counts the subscriptions that select a retained message.
   *
   * @param onlyIfOwed leave out those that began after it
   */
  public int countRetainedTakers(DecodedMessage decoded, boolean onlyIfOwed) {
    return matches(decoded, taker -> !onlyIfOwed || taker.retained().isOwed(decoded.offset()))
        .size();
  }

  /** Sends each idle subscription its cursor, if that has moved. */
  public void reportProgress() {
    started.forEach(Subscription::reportProgress);
  }

  /**
   * If the budget is spent, takes memory back from the queues that have gone longest without
   * reading, so that stalled subscribers cost the others nothing.
   */
  public void makeRoom() {
    if (budget.isSpent()) {
      started.stream()
          .filter(Subscription::hasBacklog)
          .sorted(Comparator.comparingLong(Subscription::lastProgressAt))
          .forEachOrdered(Subscription::shed);
    }
  }

  boolean hasFilters() {
    return withFilters > 0;
  }

  /** Gives a gap to every subscription that a live message of this moment may have been for. */
  void reportGap(RemoteEventTimeRange accepted, GapReason reason, String detail) {
    for (Subscription subscription : started) {
      if (subscription.existedAt(accepted)) {
        subscription.gap(reason, detail);
      }
    }
  }

  /** The subscriptions that the delivery rule selects, and that also pass the test. */
  List<Subscription> matches(DecodedMessage decoded, Predicate<Subscription> also) {
    List<Subscription> found = new ArrayList<>();
    index.forEachMatch(
        decoded.topic(),
        decoded.audience(),
        decoded.message().getFieldsMap(),
        subscription -> {
          if (also.test(subscription)) {
            found.add(subscription);
          }
        });
    return found;
  }

  private final class Indexer implements Subscription.Index {
    @Override
    public void put(Subscription subscription) {
      withFilters += started.add(subscription) && subscription.hasFilter() ? 1 : 0;
      index.put(subscription, subscription.selector());
    }

    @Override
    public void remove(Subscription subscription) {
      withFilters -= started.remove(subscription) && subscription.hasFilter() ? 1 : 0;
      index.remove(subscription);
      members.remove(subscription);
    }
  }
}
