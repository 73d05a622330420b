package dev.earshot.overlay.membership;

import static dev.earshot.overlay.host.NodeSettings.HEARTBEAT_MILLIS;
import static dev.earshot.overlay.host.NodeSettings.SILENCE_MILLIS;

import dev.earshot.wire.common.Peer;
import dev.earshot.wire.overlay.Frame;
import dev.earshot.wire.overlay.Heartbeat;
import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What this peer knows of the way to one neighbour. */
final class LinkState {
  /** Half a period short, so that a tick which comes a little early still notices. */
  private static final long FRESH_MILLIS = SILENCE_MILLIS - HEARTBEAT_MILLIS / 2;

  final Peer peer;
  final ClockOffset offset = new ClockOffset();
  boolean up;
  boolean wanted;

  /** The steering structures that want it, whatever their backbone wants. */
  final Set<Object> holders = new HashSet<>(2);

  boolean wantedThere;
  int unwantedTicks;
  int downTicks;
  int probesSinceTick;
  boolean owesAnswer;

  /** The neighbour that carries our frames while they do not arrive directly. */
  @Nullable LinkState detour;

  private @Nullable Heartbeat lastBeat;
  private long lastBeatAt;
  private long lastDirectAt;

  /** When we sent the newest heartbeat that came back. Only a round trip shows both ways work. */
  private long echoedAt;

  LinkState(Peer peer, long now) {
    this.peer = peer;
    this.echoedAt = now - SILENCE_MILLIS;
    this.lastDirectAt = now - SILENCE_MILLIS;
  }

  void hear(Heartbeat beat, boolean direct, long now) {
    if (direct) {
      lastDirectAt = now;
    }
    if (lastBeat != null && beat.getSentAt() < lastBeat.getSentAt()) {
      return;
    }
    lastBeat = beat;
    lastBeatAt = now;
    wantedThere = beat.getWanted();
    if (beat.hasEcho()) {
      echoedAt = Math.max(echoedAt, beat.getEcho());
      offset.sample(beat, now);
    }
  }

  Frame heartbeat(long now) {
    Heartbeat.Builder beat =
        Heartbeat.newBuilder()
            .setSentAt(now)
            .setWanted(isWantedHere())
            .setProbe(!up)
            .setHearsDirectly(now - lastDirectAt < FRESH_MILLIS);
    if (lastBeat != null) {
      beat.setEcho(lastBeat.getSentAt()).setEchoReceivedAt(lastBeatAt);
    }
    return Frame.newBuilder().setHeartbeat(beat).build();
  }

  boolean isFresh(long now) {
    return now - echoedAt < FRESH_MILLIS;
  }

  /** The other end's last echo can be two periods newer than ours, and is as old as that by now. */
  boolean isSilentAtBothEnds(long now) {
    return now - echoedAt >= SILENCE_MILLIS + 2 * HEARTBEAT_MILLIS;
  }

  boolean isWantedHere() {
    return wanted || !holders.isEmpty();
  }

  boolean isDirect() {
    return up && lastBeat != null && lastBeat.getHearsDirectly();
  }
}
