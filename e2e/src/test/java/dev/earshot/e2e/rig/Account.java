package dev.earshot.e2e.rig;

import dev.earshot.model.match.Selector;
import dev.earshot.overlay.delivery.SubscriptionSpec;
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

/** One subscription's page in the ledger. */
public final class Account {
  private final Ledger ledger;
  private final Selector selector;
  private final BitSet selected = new BitSet();
  private final BitSet received = new BitSet();
  private final BitSet excused = new BitSet();
  private final Map<Sent.Lane, Integer> latest = new HashMap<>();
  private final List<Event> notices = new ArrayList<>();
  private final Set<GapReason> allowedGaps = EnumSet.noneOf(GapReason.class);
  private volatile CompletableFuture<?> stalledUntil = CompletableFuture.completedFuture(null);
  private int readies;
  private int duplicated;
  private int misdelivered;
  private int reordered;
  private long longestDelayNanos;

  Account(Ledger ledger, SubscribeRequest request) {
    this.ledger = ledger;
    this.selector = SubscriptionSpec.of(request).selector();
  }

  /** Any other gap fails the test. No gap excuses the loss of a retained message. */
  public Account allowing(GapReason reason) {
    synchronized (ledger) {
      allowedGaps.add(reason);
      return this;
    }
  }

  /** Makes the subscriber stop reading at its next event. */
  public void stallUntil(CompletableFuture<?> release) {
    stalledUntil = release;
  }

  public int received() {
    synchronized (ledger) {
      return received.cardinality();
    }
  }

  public int readies() {
    synchronized (ledger) {
      return readies;
    }
  }

  /** Every event but the messages. */
  public List<Event> notices() {
    synchronized (ledger) {
      return List.copyOf(notices);
    }
  }

  public List<GapReason> gaps() {
    return notices().stream().filter(Event::hasGap).map(gap -> gap.getGap().getReason()).toList();
  }

  /** The most that a message took from its numbering to this subscriber. */
  public Duration longestDelay() {
    synchronized (ledger) {
      return Duration.ofNanos(longestDelayNanos);
    }
  }

  @Override
  public String toString() {
    List<String> story =
        notices().stream()
            .limit(10)
            .map(e -> e.hasGap() ? e.getGap().getReason() + "" : "on " + e.getReady().getPeer())
            .toList();
    return story + " " + figures();
  }

  void expect(Sent sent) {
    selected.set(sent.number(), sent.isFor(selector));
  }

  void record(Event event) {
    stalledUntil.join();
    synchronized (ledger) {
      if (event.hasMessage()) {
        receive(event.getMessage());
      } else {
        notice(event);
      }
    }
  }

  Figures figures() {
    synchronized (ledger) {
      BitSet absent = (BitSet) selected.clone();
      absent.and(ledger.acknowledged());
      absent.andNot(received);
      int missed = absent.cardinality();
      absent.andNot(excused);
      int lost = absent.cardinality();
      int strayGaps = (int) gaps().stream().filter(gap -> !allowedGaps.contains(gap)).count();
      return new Figures(
          received(), lost, duplicated, misdelivered, reordered, missed - lost, strayGaps);
    }
  }

  private void receive(Message message) {
    Sent sent = ledger.find(message.getId()).orElse(null);
    if (sent == null
        || !sent.isFor(selector)
        || sent.payloadHash() != message.getPayload().hashCode()) {
      misdelivered++;
    } else if (received.get(sent.number())) {
      duplicated++;
    } else {
      received.set(sent.number());
      if (latest.merge(sent.lane(), sent.number(), Math::max) > sent.number()) {
        reordered++;
      }
      longestDelayNanos = Math.max(longestDelayNanos, System.nanoTime() - sent.atNanos());
    }
  }

  /** A gap stands for the live messages up to it, or up to the {@code ready} that follows it. */
  private void notice(Event event) {
    boolean followsGap = !notices.isEmpty() && notices.get(notices.size() - 1).hasGap();
    if (event.hasGap() || (event.hasReady() && followsGap)) {
      excused.or(ledger.liveSoFar());
    }
    readies += event.hasReady() ? 1 : 0;
    notices.add(event);
  }
}
