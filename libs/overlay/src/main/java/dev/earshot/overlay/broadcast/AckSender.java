package dev.earshot.overlay.broadcast;

import dev.earshot.overlay.host.Alarm;
import dev.earshot.overlay.host.Scheduler;
import dev.earshot.overlay.membership.FailureDetector;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.overlay.Frame;
import dev.earshot.wire.overlay.Parcel;
import dev.earshot.wire.overlay.Wave;
import dev.earshot.wire.overlay.WaveAck;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/**
 * Sends sums back. Those that only let an origin forget a few bytes go together, a moment later:
 * one by one they would double the packets of light traffic, and get in the way of its messages.
 */
final class AckSender {
  private static final long DELAY_MILLIS = 10;
  private static final int SMALL_WAVE_BYTES = 4 << 10;
  private static final int MAX_DELAYED = 256;

  private final FailureDetector watch;
  private final Alarm flush;
  private final List<Runnable> delayed = new ArrayList<>();

  AckSender(Scheduler scheduler, FailureDetector watch) {
    this.watch = watch;
    this.flush = new Alarm(scheduler, this::flush);
  }

  /** Takes the sums of a wave that came from this peer. */
  Consumer<WaveAck> replyTo(Peer from, Wave wave) {
    long leg = wave.getLeg();
    boolean unhurried = isUnhurried(wave);
    return ack -> {
      WaveAck named = leg == 0 ? ack : ack.toBuilder().setLeg(leg).build();
      delayed.add(() -> watch.send(from, Frame.newBuilder().setWaveAck(named).build()));
      if (unhurried && isWhole(ack) && delayed.size() < MAX_DELAYED) {
        flush.arm(DELAY_MILLIS);
      } else {
        flush();
      }
    };
  }

  void flush() {
    flush.cancel();
    delayed.forEach(Runnable::run);
    delayed.clear();
  }

  /** A steered wave's successor waits for its sum, and so does whoever asked for a tally. */
  private static boolean isUnhurried(Wave wave) {
    int bytes = 0;
    for (Parcel parcel : wave.getParcelsList()) {
      bytes += parcel.getLive().size();
      if (!parcel.hasLive() || parcel.getTallied() || parcel.hasTraceContext()) {
        return false;
      }
    }
    return wave.getLeg() == 0 && bytes > 0 && bytes <= SMALL_WAVE_BYTES;
  }

  private static boolean isWhole(WaveAck ack) {
    return !ack.getBroken() && !ack.getDoubt() && ack.getRefusedCount() == 0;
  }
}
