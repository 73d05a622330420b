package dev.earshot.operator.probe;

import dev.earshot.client.EarshotClient;
import dev.earshot.client.Subscription;
import dev.earshot.v1.Event;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One of the probe's subscribers, which is placed on a chosen peer. When that peer goes, the client
 * resumes on a steady peer as any application's would. Only the probe's control thread moves it.
 */
final class ProbeSubscriber implements AutoCloseable {
  private static final Duration DEADLINE = Duration.ofSeconds(15);

  private final ProbeDeliveryChecker checker;
  private final ProbeDeliveryChecker.Reader reader;
  private final ProbeMessages messages;
  private final PeerClientFactory clientFactory;

  private volatile @Nullable EarshotClient client;
  private @Nullable Subscription subscription;
  private String assignedPeer = "";

  /**
   * The cursor of the last event that the checker has. The client's own may be one event behind at
   * a close.
   */
  private String cursor;

  /**
   * Rises at each close. A late event of a closed subscription is ignored, since the next one gets
   * it again.
   */
  private int generation;

  ProbeSubscriber(
      ProbeDeliveryChecker checker,
      ProbeDeliveryChecker.Reader reader,
      ProbeMessages messages,
      PeerClientFactory clientFactory,
      String cursor) {
    this.checker = checker;
    this.reader = reader;
    this.messages = messages;
    this.clientFactory = clientFactory;
    this.cursor = cursor;
  }

  /** Returns once it is ready on that peer, or throws an {@link EarshotException}. */
  void moveTo(ProbeInstructions.Peer peer, List<ProbeInstructions.Peer> steady) {
    close();
    assignedPeer = peer.name();
    // The client takes the first address that answers.
    List<String> addresses =
        Stream.concat(Stream.of(peer), steady.stream())
            .map(ProbeInstructions.Peer::address)
            .toList();
    EarshotClient opened = clientFactory.forPeers(addresses).deadline(DEADLINE).build();
    client = opened;
    int current = generation;
    subscription =
        opened.subscribe(
            messages.subscription(reader.role, cursor()), event -> onEvent(event, current));
    startAt(subscription.cursor());
  }

  /** The name of the peer that it was last put on. */
  String assignedPeer() {
    return assignedPeer;
  }

  boolean isSubscribed() {
    return subscription != null && !subscription.ended().isDone();
  }

  boolean isOnAssignedPeer() {
    return subscription != null
        && isSubscribed()
        && subscription.ready().getPeer().equals(assignedPeer);
  }

  /** The subscriber's present client. Null during a move. */
  @Nullable EarshotClient client() {
    return client;
  }

  synchronized String cursor() {
    return cursor;
  }

  /** Sets the first cursor, since the first {@code ready} may not have reached the handler yet. */
  private synchronized void startAt(String first) {
    if (cursor.isEmpty()) {
      cursor = first;
    }
  }

  private synchronized void onEvent(Event event, int ofGeneration) {
    if (ofGeneration != generation) {
      return;
    }
    if (event.hasMessage()) {
      messages.recordDelivery(event.getMessage(), reader, checker);
    } else if (event.hasGap()) {
      checker.gap(reader, event.getGap().getReason());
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
