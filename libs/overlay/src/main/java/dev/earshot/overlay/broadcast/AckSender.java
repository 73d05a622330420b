package dev.earshot.overlay.broadcast;

import dev.earshot.overlay.host.OneShotTimer;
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
 * Sends a wave's acknowledgement to the peer from which it came. Those that nobody waits for are
 * delayed briefly and sent together, like TCP's delayed ACKs. Sent singly, they would double the
 * packets of light traffic.
 */
final class AckSender {
  private static final long DELAY_MILLIS = 10;
  private static final int SMALL_WAVE_BYTES = 4 << 10;
  private static final int MAX_DELAYED = 256;

  private final FailureDetector detector;
  private final OneShotTimer flush;
  private final List<Runnable> delayed = new ArrayList<>();

  AckSender(Scheduler scheduler, FailureDetector detector) {
    this.detector = detector;
    this.flush = new OneShotTimer(scheduler, this::flush);
  }

  /** Returns the callback that acknowledges this wave to its sender. */
  Consumer<WaveAck> replyTo(Peer from, Wave wave) {
    long leg = wave.getLeg();
    boolean delayable = isDelayable(wave);
    return ack -> {
      WaveAck named = leg == 0 ? ack : ack.toBuilder().setLeg(leg).build();
      delayed.add(() -> detector.send(from, Frame.newBuilder().setWaveAck(named).build()));
      if (delayable && isWhole(ack) && delayed.size() < MAX_DELAYED) {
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

  /**
   * Only small flooded waves qualify. A steered wave's successor waits for the acknowledgement, and
   * so does a caller that asked for a tally.
   */
  private static boolean isDelayable(Wave wave) {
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
