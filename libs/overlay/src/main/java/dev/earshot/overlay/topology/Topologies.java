package dev.earshot.overlay.topology;

import dev.earshot.overlay.input.Refusal;
import dev.earshot.overlay.topology.hypercube.Hypercube;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.Function;

/** The topologies that a space can have. */
public final class Topologies {
  public static final String DEFAULT = "hypercube";

  private static final Map<String, Function<Topology.Context, Topology>> BY_NAME =
      new TreeMap<>(Map.of(DEFAULT, Hypercube::new));

  private Topologies() {}

  public static List<String> names() {
    return List.copyOf(BY_NAME.keySet());
  }

  public static void check(String name) {
    if (!BY_NAME.containsKey(name)) {
      throw Refusal.invalid(
          "unknown topology \"" + name + "\"; choose from " + String.join(", ", names()));
    }
  }

  public static Topology create(String name, Topology.Context context) {
    check(name);
    return Objects.requireNonNull(BY_NAME.get(name)).apply(context);
  }
}
