package dev.earshot.overlay.broadcast;

import dev.earshot.wire.overlay.Wave;
import java.util.HashSet;
import java.util.Set;

/** The steered waves that have lately been here. To forget one costs traffic, and nothing else. */
final class SeenWaves {
  private static final int KEPT_TICKS = 8;
  private static final int MAX_KEPT = 1 << 16;

  record Attempt(long origin, long number) {
    static Attempt of(Wave wave) {
      return new Attempt(wave.getOrigin(), wave.getNumber());
    }
  }

  private Set<Attempt> newer = new HashSet<>();
  private Set<Attempt> older = Set.of();
  private int ticks;

  boolean contains(Wave wave) {
    Attempt attempt = Attempt.of(wave);
    return newer.contains(attempt) || older.contains(attempt);
  }

  /** False if it has been here before. */
  boolean add(Wave wave) {
    if (newer.size() >= MAX_KEPT) {
      age();
    }
    return !contains(wave) && newer.add(Attempt.of(wave));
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
