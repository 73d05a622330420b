package dev.earshot.overlay.delivery;

import dev.earshot.model.Refusal;
import dev.earshot.overlay.broadcast.Outbox;
import dev.earshot.overlay.broadcast.OutgoingParcel;
import dev.earshot.overlay.host.Scheduler;
import dev.earshot.wire.overlay.Parcel;
import dev.earshot.wire.overlay.Tally;
import java.util.List;

/** Sends small requests to every peer, and gives each a deadline. Bounds how many are open. */
final class ScatterGather {
  private static final int MAX_OPEN = 4_096;

  private final Scheduler scheduler;
  private final Outbox outbox;
  private int open;

  ScatterGather(Scheduler scheduler, Outbox outbox) {
    this.scheduler = scheduler;
    this.outbox = outbox;
  }

  /** Returns what calls the errand off. The observer hears {@code settled} once, in any case. */
  Runnable send(Parcel.Builder parcel, long timeoutMillis, OutgoingParcel.Observer observer) {
    if (open >= MAX_OPEN) {
      throw new Refusal(
          Refusal.Kind.EXHAUSTED, "this peer has " + MAX_OPEN + " queries and updates under way");
    }
    Errand errand = new Errand(parcel.setTallied(true).build(), timeoutMillis, observer);
    open++;
    outbox.force(errand.shipment);
    return errand::cancel;
  }

  private final class Errand implements OutgoingParcel.Observer {
    private final OutgoingParcel.Observer observer;
    private final OutgoingParcel shipment;
    private final Scheduler.Timer timeout;

    Errand(Parcel parcel, long timeoutMillis, OutgoingParcel.Observer observer) {
      long now = scheduler.now();
      this.observer = observer;
      this.shipment =
          new OutgoingParcel(parcel, OutgoingParcel.Options.urgent(now + timeoutMillis), now, this);
      this.timeout = scheduler.schedule(timeoutMillis, this::cancel);
    }

    void cancel() {
      outbox.cancel(shipment);
    }

    @Override
    public void tallied(Tally tally, List<String> unreachable) {
      observer.tallied(tally, unreachable);
    }

    @Override
    public void settled(boolean whole) {
      open--;
      timeout.cancel();
      observer.settled(whole);
    }
  }
}
