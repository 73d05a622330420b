package dev.earshot.overlay.broadcast;

import dev.earshot.overlay.host.OneShotTimer;
import dev.earshot.overlay.host.Scheduler;
import dev.earshot.wire.overlay.Wave;
import dev.earshot.wire.overlay.WaveAck;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/**
 * Answers digests. A digest offers a wave by its id alone (lazy push), and the answer says whether
 * to send it. The answer may wait, in case the wave arrives by another path.
 */
final class LazyPushResponder {
  private static final int MAX_WAITING = 1 << 14;
  private static final int MAX_WAIT_MILLIS = 1_000;

  private record Waiting(OneShotTimer deadline, List<Consumer<WaveAck>> replies) {}

  private final Scheduler scheduler;
  private final DuplicateWaveCache seenWaves;
  private final Map<DuplicateWaveCache.WaveId, Waiting> waiting = new HashMap<>();

  LazyPushResponder(Scheduler scheduler, DuplicateWaveCache seenWaves) {
    this.scheduler = scheduler;
    this.seenWaves = seenWaves;
  }

  void onDigest(Wave digest, Consumer<WaveAck> reply) {
    DuplicateWaveCache.WaveId id = DuplicateWaveCache.WaveId.of(digest);
    boolean known = seenWaves.contains(digest);
    if (known || digest.getWaitMillis() <= 0 || waiting.size() >= MAX_WAITING) {
      reply.accept(answer(id, !known));
      return;
    }
    Waiting wait =
        waiting.computeIfAbsent(
            id,
            key ->
                new Waiting(new OneShotTimer(scheduler, () -> end(key, true)), new ArrayList<>()));
    wait.replies().add(reply);
    wait.deadline().arm(Math.min(digest.getWaitMillis(), MAX_WAIT_MILLIS));
  }

  void onArrived(Wave wave) {
    end(DuplicateWaveCache.WaveId.of(wave), false);
  }

  void close() {
    waiting.values().forEach(wait -> wait.deadline().cancel());
    waiting.clear();
  }

  /**
   * Only the first sender is asked for the wave. That is enough, since that sender does not
   * acknowledge the wave until this peer has it.
   */
  private void end(DuplicateWaveCache.WaveId id, boolean wanted) {
    Waiting wait = waiting.remove(id);
    if (wait != null) {
      wait.deadline().cancel();
      for (int i = 0; i < wait.replies().size(); i++) {
        wait.replies().get(i).accept(answer(id, wanted && i == 0));
      }
    }
  }

  private static WaveAck answer(DuplicateWaveCache.WaveId id, boolean wanted) {
    return WaveAck.newBuilder()
        .setOrigin(id.origin())
        .setNumber(id.number())
        .setWanted(wanted)
        .build();
  }
}
