package dev.earshot.bench;

import java.util.List;
import java.util.Locale;

/** The values that one figure had in each round, sorted. */
record PerRoundMeasurements(List<Double> values) {
  PerRoundMeasurements {
    values = values.stream().sorted().toList();
  }

  double median() {
    int size = values.size();
    return (values.get((size - 1) / 2) + values.get(size / 2)) / 2;
  }

  /** The median, then the lowest and the highest. */
  @Override
  public String toString() {
    return String.format(
        Locale.ROOT,
        "%,11.0f  (%,.0f to %,.0f)",
        median(),
        values.get(0),
        values.get(values.size() - 1));
  }
}
