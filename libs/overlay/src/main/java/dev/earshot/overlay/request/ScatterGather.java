package dev.earshot.overlay.request;

import dev.earshot.model.Refusal;
import dev.earshot.overlay.broadcast.Outbox;
import dev.earshot.overlay.broadcast.OutgoingParcel;
import dev.earshot.overlay.host.Scheduler;
import dev.earshot.wire.overlay.Parcel;
import dev.earshot.wire.overlay.Tally;
import java.util.List;

/**
 * Sends a small request through the outbox to every peer that it concerns, and gathers their
 * tallies until all have replied or its time is up. It bounds how many are open.
 */
public final class ScatterGather {
  private static final int MAX_OPEN = 4_096;

  private final Scheduler scheduler;
  private final Outbox outbox;
  private int open;

  public ScatterGather(Scheduler scheduler, Outbox outbox) {
    this.scheduler = scheduler;
    this.outbox = outbox;
  }

  /** Returns what cancels the request. The observer hears {@code settled} once, in any case. */
  Runnable send(Parcel.Builder parcel, long timeoutMillis, OutgoingParcel.Observer observer) {
    if (open >= MAX_OPEN) {
      throw new Refusal(
          Refusal.Kind.EXHAUSTED, "this peer has " + MAX_OPEN + " queries and updates under way");
    }
    OpenRequest request = new OpenRequest(parcel.setTallied(true).build(), timeoutMillis, observer);
    open++;
    outbox.force(request.outgoing);
    return request::cancel;
  }

  private final class OpenRequest implements OutgoingParcel.Observer {
    private final OutgoingParcel.Observer observer;
    private final OutgoingParcel outgoing;
    private final Scheduler.Timer timeout;

    OpenRequest(Parcel parcel, long timeoutMillis, OutgoingParcel.Observer observer) {
      long now = scheduler.now();
      this.observer = observer;
      this.outgoing =
          new OutgoingParcel(parcel, OutgoingParcel.Options.urgent(now + timeoutMillis), now, this);
      this.timeout = scheduler.schedule(timeoutMillis, this::cancel);
    }

    void cancel() {
      outbox.cancel(outgoing);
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
