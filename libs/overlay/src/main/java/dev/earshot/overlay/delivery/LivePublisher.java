package dev.earshot.overlay.delivery;

import dev.earshot.overlay.host.Host;
import dev.earshot.overlay.host.Reply;
import dev.earshot.overlay.wave.Outbox;
import dev.earshot.overlay.wave.Shipment;
import dev.earshot.v1.Message;
import dev.earshot.v1.PublishResponse;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;

/** Puts live messages in the outbox, unless their id has just been published here. */
final class LivePublisher {
  private static final long ID_WINDOW_MILLIS = 120_000;
  private static final int ID_WINDOW_SIZE = 100_000;

  private record Published(long at, Receipt receipt) {}

  private final Host host;
  private final Outbox outbox;
  private final Map<String, Published> recent = new LinkedHashMap<>();

  LivePublisher(Host host, Outbox outbox) {
    this.host = host;
    this.outbox = outbox;
  }

  void publish(Draft draft, Patience patience, Reply<PublishResponse> reply) {
    long now = host.scheduler().now();
    Receipt receipt = new Receipt(host.scheduler(), draft.id(), patience, reply);
    Published earlier = recent.get(draft.id());
    if (earlier != null && !earlier.receipt().wasRefused()) {
      earlier.receipt().repeatTo(receipt);
      return;
    }
    Message message = draft.message();
    Shipment shipment =
        new Shipment(
            receipt.asking(draft.newParcel().setLive(draft.bytes())),
            new Shipment.Terms(
                draft.orderKey(),
                Draft.priority(message),
                Draft.preservation(message),
                Draft.expiry(message, now)),
            now,
            receipt);
    recent.remove(draft.id());
    recent.put(draft.id(), new Published(now, receipt));
    forgetOldIds();
    outbox.offer(shipment, receipt.maxWaitMillis());
  }

  void forgetOldIds() {
    long oldest = host.scheduler().now() - ID_WINDOW_MILLIS;
    Iterator<Published> ids = recent.values().iterator();
    while (ids.hasNext() && (ids.next().at() < oldest || recent.size() > ID_WINDOW_SIZE)) {
      ids.remove();
    }
  }
}
