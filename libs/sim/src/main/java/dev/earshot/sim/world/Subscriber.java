package dev.earshot.sim.world;

import dev.earshot.model.request.SubscriptionSpec;
import dev.earshot.overlay.SpaceNode;
import dev.earshot.overlay.members.ClientFeed;
import dev.earshot.sim.history.Fact;
import dev.earshot.v1.Event;
import dev.earshot.v1.Message;
import dev.earshot.v1.SubscribeRequest;
import java.util.ArrayList;
import java.util.List;

/** A subscriber that keeps the cursor of the last event that it handled. */
public final class Subscriber extends Member<Event> {
  private final SubscribeRequest request;
  private final List<Integer> received = new ArrayList<>();
  private int bundles;
  private String from;
  private int eventsUntilDisconnect = -1;

  Subscriber(Stage stage, String name, Interest interest) {
    super(stage, name, interest.request().getAttributesList());
    this.request = interest.request();
    this.from = request.getFrom();
  }

  /** The {@linkplain Publication#number numbers} of the messages, as they came. */
  public List<Integer> received() {
    return List.copyOf(received);
  }

  /** How many bundles they came in. */
  public int bundles() {
    return bundles;
  }

  /** Hangs up after that many more events, even in the middle of a batch. */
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
    stage.record(new Fact.Subscribed(session.number, session.peer.name(), resumed));
    return node.subscribe(SubscriptionSpec.of(resumed), session);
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
    } else if (event.hasMessage()) {
      receive(event.getMessage(), session);
    } else if (event.hasBundle()) {
      if (!request.getBundles()) {
        throw new IllegalStateException(name() + " got a bundle that it did not ask for");
      }
      bundles++;
      Marks.unbundle(event.getBundle()).forEach(message -> receive(message, session));
    }
    if (--eventsUntilDisconnect == 0) {
      disconnect();
    }
  }

  private void receive(Message message, Session session) {
    int number = Marks.numberOf(message);
    received.add(number);
    stage.record(new Fact.Delivered(session.number, number, Marks.fingerprint(message)));
  }
}
