package dev.earshot.overlay.broadcast;

import dev.earshot.overlay.host.Alarm;
import dev.earshot.overlay.host.Scheduler;
import dev.earshot.wire.overlay.Wave;
import dev.earshot.wire.overlay.WaveAck;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** Answers digests: at once, or after a wait in which the wave may come by another way. */
final class DigestResponder {
  private static final int MAX_WAITING = 1 << 14;
  private static final int MAX_WAIT_MILLIS = 1_000;

  private record Waiting(Alarm deadline, List<Consumer<WaveAck>> replies) {}

  private final Scheduler scheduler;
  private final SeenWaves visits;
  private final Map<SeenWaves.Attempt, Waiting> waiting = new HashMap<>();

  DigestResponder(Scheduler scheduler, SeenWaves visits) {
    this.scheduler = scheduler;
    this.visits = visits;
  }

  void onDigest(Wave digest, Consumer<WaveAck> reply) {
    SeenWaves.Attempt attempt = SeenWaves.Attempt.of(digest);
    boolean known = visits.contains(digest);
    if (known || digest.getWaitMillis() <= 0 || waiting.size() >= MAX_WAITING) {
      reply.accept(answer(attempt, !known));
      return;
    }
    Waiting wait =
        waiting.computeIfAbsent(
            attempt,
            key -> new Waiting(new Alarm(scheduler, () -> end(key, true)), new ArrayList<>()));
    wait.replies().add(reply);
    wait.deadline().arm(Math.min(digest.getWaitMillis(), MAX_WAIT_MILLIS));
  }

  void onArrived(Wave wave) {
    end(SeenWaves.Attempt.of(wave), false);
  }

  void close() {
    waiting.values().forEach(wait -> wait.deadline().cancel());
    waiting.clear();
  }

  /**
   * Only the first sender is asked for the wave. That is enough, as its own sum stays open until
   * this peer has it.
   */
  private void end(SeenWaves.Attempt attempt, boolean wanted) {
    Waiting wait = waiting.remove(attempt);
    if (wait != null) {
      wait.deadline().cancel();
      for (int i = 0; i < wait.replies().size(); i++) {
        wait.replies().get(i).accept(answer(attempt, wanted && i == 0));
      }
    }
  }

  private static WaveAck answer(SeenWaves.Attempt attempt, boolean wanted) {
    return WaveAck.newBuilder()
        .setOrigin(attempt.origin())
        .setNumber(attempt.number())
        .setWanted(wanted)
        .build();
  }
}
