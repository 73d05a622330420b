package dev.earshot.operator.probe;

import dev.earshot.client.EarshotClient;
import dev.earshot.client.Subscription;
import dev.earshot.v1.Event;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A subscriber that is put on one peer, its home. When that goes, the client resumes on a steady
 * peer as any application's would. Only the probe's control thread moves it.
 */
final class ProbeSubscriber implements AutoCloseable {
  private static final Duration DEADLINE = Duration.ofSeconds(15);

  private final ProbeDeliveryChecker ledger;
  private final ProbeDeliveryChecker.Reader reader;
  private final ProbeMessages messages;
  private final PeerClientFactory dialler;

  private volatile @Nullable EarshotClient client;
  private @Nullable Subscription subscription;
  private String home = "";

  /** That of the last event in the ledger. The client's own may be one event behind at a close. */
  private String cursor;

  /** Counts the subscriptions, so that a last event of a closed one is left for the next. */
  private int generation;

  ProbeSubscriber(
      ProbeDeliveryChecker ledger,
      ProbeDeliveryChecker.Reader reader,
      ProbeMessages messages,
      PeerClientFactory dialler,
      String cursor) {
    this.ledger = ledger;
    this.reader = reader;
    this.messages = messages;
    this.dialler = dialler;
    this.cursor = cursor;
  }

  /** Returns once it is ready on that peer, or throws an {@link EarshotException}. */
  void moveTo(ProbeInstructions.Peer peer, List<ProbeInstructions.Peer> steady) {
    close();
    home = peer.name();
    // The client takes the first address that answers.
    List<String> addresses =
        Stream.concat(Stream.of(peer), steady.stream())
            .map(ProbeInstructions.Peer::address)
            .toList();
    EarshotClient opened = dialler.to(addresses).deadline(DEADLINE).build();
    client = opened;
    int current = generation;
    subscription =
        opened.subscribe(
            messages.subscription(reader.role, cursor()), event -> take(event, current));
    startAt(subscription.cursor());
  }

  /** The name of the peer that it was last put on. */
  String home() {
    return home;
  }

  boolean isSubscribed() {
    return subscription != null && !subscription.ended().isDone();
  }

  boolean isAtHome() {
    return subscription != null && isSubscribed() && subscription.ready().getPeer().equals(home);
  }

  /** Leads to wherever the subscriber is. Null during a move. */
  @Nullable EarshotClient client() {
    return client;
  }

  synchronized String cursor() {
    return cursor;
  }

  /** For a first subscription, whose {@code ready} may not have reached the handler yet. */
  private synchronized void startAt(String first) {
    if (cursor.isEmpty()) {
      cursor = first;
    }
  }

  private synchronized void take(Event event, int ofGeneration) {
    if (ofGeneration != generation) {
      return;
    }
    if (event.hasMessage()) {
      messages.enter(event.getMessage(), reader, ledger);
    } else if (event.hasGap()) {
      ledger.gap(reader, event.getGap().getReason());
    }
    if (!event.getCursor().isEmpty()) {
      cursor = event.getCursor();
    }
  }

  @Override
  public void close() {
    synchronized (this) {
      generation++;
    }
    EarshotClient closing = client;
    client = null;
    subscription = null;
    if (closing != null) {
      closing.close();
    }
  }
}
