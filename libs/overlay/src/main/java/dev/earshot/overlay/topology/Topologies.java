package dev.earshot.overlay.topology;

import dev.earshot.overlay.input.Refusal;
import java.util.List;

/** The topologies that a space can have. */
public final class Topologies {
  public static final String DEFAULT = "hypercube";

  private Topologies() {}

  public static List<String> names() {
    return List.of(DEFAULT);
  }

  public static void check(String name) {
    if (!names().contains(name)) {
      throw Refusal.invalid(
          "unknown topology \"" + name + "\"; choose from " + String.join(", ", names()));
    }
  }
}
