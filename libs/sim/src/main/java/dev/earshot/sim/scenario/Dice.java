package dev.earshot.sim.scenario;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.random.RandomGenerator;

/** Seeded choices. */
record Dice(RandomGenerator random) {
  boolean percent(int chance) {
    return random.nextInt(100) < chance;
  }

  /** Both bounds can come up. */
  int between(int least, int most) {
    return random.nextInt(least, most + 1);
  }

  long time(long least, long most) {
    return random.nextLong(least, most);
  }

  <T> T oneOf(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  <T> Optional<T> anyOf(List<T> choices) {
    return choices.isEmpty() ? Optional.empty() : Optional.of(oneOf(choices));
  }

  <T> List<T> someOf(List<T> choices, int count) {
    List<T> left = new ArrayList<>(choices);
    List<T> chosen = new ArrayList<>();
    while (chosen.size() < count && !left.isEmpty()) {
      chosen.add(left.remove(random.nextInt(left.size())));
    }
    return chosen;
  }
}
