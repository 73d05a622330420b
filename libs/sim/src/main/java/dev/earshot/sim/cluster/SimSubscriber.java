package dev.earshot.sim.cluster;

import dev.earshot.model.request.ValidatedSubscribeRequest;
import dev.earshot.overlay.SpaceNode;
import dev.earshot.overlay.members.ClientFeed;
import dev.earshot.sim.history.HistoryEvent;
import dev.earshot.v1.Event;
import dev.earshot.v1.Message;
import dev.earshot.v1.SubscribeRequest;
import java.util.ArrayList;
import java.util.List;

/** A simulated subscriber, which resumes from the cursor of the last event that it handled. */
public final class SimSubscriber extends SimMember<Event> {
  private final SubscribeRequest request;
  private final List<Integer> received = new ArrayList<>();
  private int bundles;
  private String from;
  private int eventsUntilDisconnect = -1;

  SimSubscriber(SimContext context, String name, SubscriptionTemplate subscription) {
    super(context, name, subscription.request().getAttributesList());
    this.request = subscription.request();
    this.from = request.getFrom();
  }

  /** The {@linkplain PublishCall#number numbers} of the messages, as they came. */
  public List<Integer> received() {
    return List.copyOf(received);
  }

  /** How many bundle events it has got. */
  public int bundles() {
    return bundles;
  }

  /** Disconnects after that many more events, even in the middle of a batch. */
  public void disconnectAfter(int events) {
    eventsUntilDisconnect = events;
  }

  @Override
  ClientFeed<Event> open(SpaceNode node, Session session) {
    SubscribeRequest resumed =
        request.toBuilder()
            .setName(name())
            .clearAttributes()
            .addAllAttributes(attributes())
            .setFrom(from)
            .build();
    context.record(new HistoryEvent.Subscribed(session.number, session.peer.name(), resumed));
    return node.subscribe(ValidatedSubscribeRequest.of(resumed), session);
  }

  @Override
  void take(Event event, Session session) {
    if (event.getCursor().isEmpty()) {
      throw new IllegalStateException(name() + " got an event without a cursor: " + event);
    }
    from = event.getCursor();
    if (event.hasReady()) {
      session.ready(event.getReady());
    } else if (event.hasGap()) {
      session.gap(event.getGap());
    } else if (event.hasConfig()) {
      session.config(event.getConfig());
    } else if (event.hasMessage()) {
      receive(event.getMessage(), session);
    } else if (event.hasBundle()) {
      if (!request.getBundles()) {
        throw new IllegalStateException(name() + " got a bundle that it did not ask for");
      }
      bundles++;
      MessageNumbering.unbundle(event.getBundle()).forEach(message -> receive(message, session));
    }
    if (--eventsUntilDisconnect == 0) {
      disconnect();
    }
  }

  private void receive(Message message, Session session) {
    int number = MessageNumbering.numberOf(message);
    received.add(number);
    context.record(
        new HistoryEvent.Delivered(session.number, number, MessageNumbering.fingerprint(message)));
  }
}
