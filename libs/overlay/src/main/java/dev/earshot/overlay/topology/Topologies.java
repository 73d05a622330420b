package dev.earshot.overlay.topology;

import dev.earshot.overlay.input.Refusal;
import dev.earshot.overlay.topology.content.ContentSettings;
import dev.earshot.overlay.topology.gossip.GossipSettings;
import dev.earshot.overlay.topology.gossip.TopicGossip;
import dev.earshot.overlay.topology.hypercube.Hypercube;
import dev.earshot.overlay.topology.steering.Steered;
import dev.earshot.overlay.topology.torus.Torus;
import dev.earshot.overlay.topology.torus.TorusSettings;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;

/** The topologies that a space can have. */
public final class Topologies {
  public static final String DEFAULT = "hypercube";

  /** Reads and checks all its settings at once, and returns what makes a peer's topology. */
  private interface Kind extends Function<Options, Function<Topology.Context, Topology>> {}

  private static final Map<String, Kind> BY_NAME = new TreeMap<>();

  static {
    BY_NAME.put("content", options -> Steered.by(ContentSettings.read(options)::newTree));
    BY_NAME.put(DEFAULT, options -> Hypercube::new);
    BY_NAME.put(
        "topic-gossip",
        options -> {
          GossipSettings settings = GossipSettings.read(options);
          return Steered.by(mesh -> new TopicGossip(mesh, settings));
        });
    BY_NAME.put(
        "torus",
        options -> {
          TorusSettings settings = TorusSettings.read(options);
          return Steered.by(mesh -> new Torus(mesh, settings));
        });
  }

  private Topologies() {}

  public static List<String> names() {
    return List.copyOf(BY_NAME.keySet());
  }

  /** Throws a refusal for an unknown name or a bad setting. */
  public static void check(Blueprint blueprint) {
    var unused = maker(blueprint);
  }

  public static Topology create(Blueprint blueprint, Topology.Context context) {
    return maker(blueprint).apply(context);
  }

  private static Function<Topology.Context, Topology> maker(Blueprint blueprint) {
    Kind kind = BY_NAME.get(blueprint.name());
    if (kind == null) {
      throw Refusal.invalid(
          "unknown topology \"%s\"; choose from %s"
              .formatted(blueprint.name(), String.join(", ", names())));
    }
    Options options = new Options(blueprint);
    Function<Topology.Context, Topology> maker = kind.apply(options);
    options.checkAllRead();
    return maker;
  }
}
