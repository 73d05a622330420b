package dev.earshot.overlay.broadcast;

import dev.earshot.overlay.host.Backoff;
import dev.earshot.overlay.host.Host;
import dev.earshot.overlay.host.MetricsRecorder;
import dev.earshot.overlay.host.OneShotTimer;
import dev.earshot.wire.overlay.Parcel;
import dev.earshot.wire.overlay.Tally;
import dev.earshot.wire.overlay.Wave;
import dev.earshot.wire.overlay.WaveAck;
import java.util.List;
import java.util.TreeSet;

/**
 * Broadcasts parcels that travel at most a given number of hops (OPAX 3.3.2), each in a wave of its
 * own. It bypasses the outbox and uses a second origin id. Otherwise distant peers would see holes
 * in the outbox's sequence numbers, and the outbox could take a wave that was cut short for one
 * that reached everyone.
 */
public final class HopLimitedBroadcast {
  /** Is told what becomes of a parcel. */
  public interface Observer {
    /** As {@link OutgoingParcel.Observer#tallied}. */
    void tallied(Tally tally, List<String> unreachable);

    /**
     * A wave has gone as far as it could, and no other follows.
     *
     * @param limited the limit left a peer out
     * @param inDoubt a part of the overlay within the limit was left out
     * @param unreachable the peers there, as far as they are known
     */
    void returned(boolean limited, boolean inDoubt, List<String> unreachable);
  }

  private final Host host;
  private final WaveRelay relay;
  private final TreeSet<Long> open = new TreeSet<>();
  private long origin;
  private long lastSequence;
  private long waves;

  public HopLimitedBroadcast(Host host, WaveRelay relay) {
    this.host = host;
    this.relay = relay;
  }

  /** Returns an action that cancels it. The caller bounds how many are open, and for how long. */
  public Runnable send(Parcel.Builder parcel, int maxHops, Observer observer) {
    if (lastSequence == 0) {
      origin = host.random().nextLong();
    }
    open.add(++lastSequence);
    OpenBroadcast broadcast =
        new OpenBroadcast(parcel.setSequence(lastSequence).setTallied(true), maxHops, observer);
    broadcast.alarm.arm(0);
    return broadcast::close;
  }

  private final class OpenBroadcast {
    private final Parcel.Builder parcel;
    private final int maxHops;
    private final Observer observer;
    private final long createdAt = host.scheduler().now();
    private final OneShotTimer alarm = new OneShotTimer(host.scheduler(), this::attempt);
    private final Backoff backoff = Outbox.newBackoff();

    OpenBroadcast(Parcel.Builder parcel, int maxHops, Observer observer) {
      this.parcel = parcel;
      this.maxHops = maxHops;
      this.observer = observer;
    }

    private void attempt() {
      relay.originate(
          Wave.newBuilder()
              .setOrigin(origin)
              .setNumber(++waves)
              .setWatermark(open.first() - 1)
              .setMaxHops(maxHops)
              .addParcels(parcel.setAgeMillis(host.scheduler().now() - createdAt))
              .build(),
          this::onAcknowledged);
    }

    private void onAcknowledged(WaveAck ack) {
      if (!open.contains(parcel.getSequence())) {
        return;
      }
      observer.tallied(
          ack.getTalliesCount() == 0 ? Tally.getDefaultInstance() : ack.getTallies(0),
          ack.getUnreachableList());
      if (ack.getInterim()) {
        return;
      }
      if (ack.getBroken() || ack.getRefusedCount() > 0) {
        host.meter().add(MetricsRecorder.Counter.RESENT, 1);
        alarm.arm(backoff.millis());
        backoff.lengthen();
      } else {
        close();
        observer.returned(ack.getUnproven(), ack.getDoubt(), ack.getUnreachableList());
      }
    }

    void close() {
      alarm.cancel();
      open.remove(parcel.getSequence());
    }
  }
}
