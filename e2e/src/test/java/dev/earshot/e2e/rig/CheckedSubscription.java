package dev.earshot.e2e.rig;

import dev.earshot.model.match.MessageSelector;
import dev.earshot.model.request.ValidatedSubscribeRequest;
import dev.earshot.v1.Event;
import dev.earshot.v1.GapReason;
import dev.earshot.v1.Message;
import dev.earshot.v1.SubscribeRequest;
import java.time.Duration;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;

/** What one subscription was owed and what it received, as its {@link DeliveryChecker} counts. */
public final class CheckedSubscription {
  private final DeliveryChecker checker;
  private final MessageSelector selector;
  private final BitSet selected = new BitSet();
  private final BitSet received = new BitSet();
  private final BitSet excused = new BitSet();
  private final Map<PublishedMessage.OrderKey, Integer> latest = new HashMap<>();
  private final Map<String, Integer> receivedByTopic = new HashMap<>();
  private final List<Event> notices = new ArrayList<>();
  private final Set<GapReason> allowedGaps = EnumSet.noneOf(GapReason.class);
  private volatile CompletableFuture<?> stalledUntil = CompletableFuture.completedFuture(null);
  private boolean leaving;
  private int readies;
  private int duplicated;
  private int misdelivered;
  private int reordered;
  private long longestDelayNanos;

  CheckedSubscription(DeliveryChecker checker, SubscribeRequest request) {
    this.checker = checker;
    this.selector = ValidatedSubscribeRequest.of(request).selector();
  }

  /** Any other gap fails the test. No gap excuses the loss of a retained message. */
  public CheckedSubscription allowing(GapReason reason) {
    synchronized (checker) {
      allowedGaps.add(reason);
      return this;
    }
  }

  /** Makes the subscriber stop reading at its next event. */
  public void stallUntil(CompletableFuture<?> release) {
    stalledUntil = release;
  }

  public int received() {
    synchronized (checker) {
      return received.cardinality();
    }
  }

  /** How many messages with exactly this topic have come. */
  public int received(String topic) {
    synchronized (checker) {
      return receivedByTopic.getOrDefault(topic, 0);
    }
  }

  public int readies() {
    synchronized (checker) {
      return readies;
    }
  }

  /** Every event but the messages. */
  public List<Event> notices() {
    synchronized (checker) {
      return List.copyOf(notices);
    }
  }

  public List<GapReason> gaps() {
    return notices().stream().filter(Event::hasGap).map(gap -> gap.getGap().getReason()).toList();
  }

  /** The longest time from the publication of a message to its arrival here. */
  public Duration longestDelay() {
    synchronized (checker) {
      return Duration.ofNanos(longestDelayNanos);
    }
  }

  @Override
  public String toString() {
    List<String> events =
        notices().stream()
            .limit(10)
            .map(e -> e.hasGap() ? e.getGap().getReason() + "" : "on " + e.getReady().getPeer())
            .toList();
    return events + " " + counts();
  }

  boolean isOwedNewMessages() {
    return readies > 0 && !leaving;
  }

  /** From now on it is owed only what has been acknowledged so far. */
  void beginLeaving() {
    synchronized (checker) {
      leaving = true;
      selected.and(checker.acknowledged());
    }
  }

  void expect(PublishedMessage sent) {
    selected.set(sent.number(), sent.isFor(selector));
  }

  void record(Event event) {
    stalledUntil.join();
    synchronized (checker) {
      if (event.hasMessage()) {
        receive(event.getMessage());
      } else {
        notice(event);
      }
    }
  }

  public DeliveryCounts counts() {
    synchronized (checker) {
      BitSet absent = (BitSet) selected.clone();
      absent.and(checker.acknowledged());
      absent.andNot(received);
      int missed = absent.cardinality();
      absent.andNot(excused);
      int lost = absent.cardinality();
      int unexpectedGaps = (int) gaps().stream().filter(gap -> !allowedGaps.contains(gap)).count();
      return new DeliveryCounts(
          received(), lost, duplicated, misdelivered, reordered, missed - lost, unexpectedGaps);
    }
  }

  private void receive(Message message) {
    PublishedMessage sent = checker.find(message).orElse(null);
    if (sent == null
        || !sent.isFor(selector)
        || sent.payloadHash() != message.getPayload().hashCode()) {
      misdelivered++;
    } else if (received.get(sent.number())) {
      duplicated++;
    } else {
      received.set(sent.number());
      receivedByTopic.merge(message.getTopic(), 1, Integer::sum);
      if (latest.merge(sent.orderKey(), sent.number(), Math::max) > sent.number()) {
        reordered++;
      }
      longestDelayNanos = Math.max(longestDelayNanos, System.nanoTime() - sent.atNanos());
    }
  }

  /** A gap stands for the live messages up to it, or up to the {@code ready} that follows it. */
  private void notice(Event event) {
    boolean followsGap = !notices.isEmpty() && notices.get(notices.size() - 1).hasGap();
    if (event.hasGap() || (event.hasReady() && followsGap)) {
      excused.or(checker.liveSoFar());
    }
    readies += event.hasReady() ? 1 : 0;
    notices.add(event);
  }
}
