package dev.earshot.sim.scenario;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.random.RandomGenerator;

/** Draws random numbers, times and list elements from a seeded generator. */
record RandomChoices(RandomGenerator random) {
  boolean percent(int chance) {
    return random.nextInt(100) < chance;
  }

  /** Includes both bounds. */
  int between(int least, int most) {
    return random.nextInt(least, most + 1);
  }

  long time(long least, long most) {
    return random.nextLong(least, most);
  }

  <T> T oneOf(List<T> options) {
    return options.get(random.nextInt(options.size()));
  }

  <T> Optional<T> anyOf(List<T> options) {
    return options.isEmpty() ? Optional.empty() : Optional.of(oneOf(options));
  }

  <T> List<T> someOf(List<T> options, int count) {
    List<T> left = new ArrayList<>(options);
    List<T> chosen = new ArrayList<>();
    while (chosen.size() < count && !left.isEmpty()) {
      chosen.add(left.remove(random.nextInt(left.size())));
    }
    return chosen;
  }
}
