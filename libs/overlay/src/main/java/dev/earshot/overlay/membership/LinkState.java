package dev.earshot.overlay.membership;

import static dev.earshot.overlay.host.NodeSettings.HEARTBEAT_MILLIS;
import static dev.earshot.overlay.host.NodeSettings.SILENCE_MILLIS;

import dev.earshot.wire.common.Peer;
import dev.earshot.wire.overlay.Frame;
import dev.earshot.wire.overlay.Heartbeat;
import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The state of the link to one neighbour, which {@link FailureDetector} maintains: heartbeat times,
 * who needs the link, and its detour.
 */
final class LinkState {
  /**
   * How recent a heartbeat round trip must be. It is half a period under the silence limit, so that
   * a tick which comes slightly early still detects the silence.
   */
  private static final long FRESH_MILLIS = SILENCE_MILLIS - HEARTBEAT_MILLIS / 2;

  final Peer peer;
  final ClockOffset offset = new ClockOffset();
  boolean up;
  boolean wanted;

  /**
   * The topologies that need the link, in addition to the hypercube, which sets {@link #wanted}.
   */
  final Set<Object> holders = new HashSet<>(2);

  /** The neighbour needs the link, according to its last heartbeat. */
  boolean wantedThere;

  int unwantedTicks;
  int downTicks;
  int probesSinceTick;

  /** A delayed answer to the neighbour's probes is scheduled. */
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

  /**
   * Whether the neighbour must have detected the silence too. Its last round trip can be up to two
   * heartbeat periods more recent than ours.
   */
  boolean isSilentAtBothEnds(long now) {
    return now - echoedAt >= SILENCE_MILLIS + 2 * HEARTBEAT_MILLIS;
  }

  boolean isWantedHere() {
    return wanted || !holders.isEmpty();
  }

  /** Whether the link is up, and our frames reach the neighbour without a detour. */
  boolean isDirect() {
    return up && lastBeat != null && lastBeat.getHearsDirectly();
  }
}
