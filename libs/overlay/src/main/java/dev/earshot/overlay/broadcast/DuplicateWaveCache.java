package dev.earshot.overlay.broadcast;

import dev.earshot.wire.overlay.Wave;
import java.util.HashSet;
import java.util.Set;

/**
 * Remembers which steered waves have recently passed this peer, so that they are not forwarded in
 * full again. Forgetting one costs only traffic.
 */
final class DuplicateWaveCache {
  private static final int KEPT_TICKS = 8;
  private static final int MAX_KEPT = 1 << 16;

  record WaveId(long origin, long number) {
    static WaveId of(Wave wave) {
      return new WaveId(wave.getOrigin(), wave.getNumber());
    }
  }

  private Set<WaveId> newer = new HashSet<>();
  private Set<WaveId> older = Set.of();
  private int ticks;

  boolean contains(Wave wave) {
    WaveId id = WaveId.of(wave);
    return newer.contains(id) || older.contains(id);
  }

  /** False if it has been here before. */
  boolean add(Wave wave) {
    if (newer.size() >= MAX_KEPT) {
      age();
    }
    return !contains(wave) && newer.add(WaveId.of(wave));
  }

  void tick() {
    if (++ticks % KEPT_TICKS == 0) {
      age();
    }
  }

  private void age() {
    older = newer;
    newer = new HashSet<>();
  }
}
