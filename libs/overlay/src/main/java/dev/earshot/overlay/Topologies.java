package dev.earshot.overlay;

import dev.earshot.model.Refusal;
import dev.earshot.overlay.routing.Blueprint;
import dev.earshot.overlay.routing.Options;
import dev.earshot.overlay.routing.Topology;
import dev.earshot.overlay.routing.content.ContentSettings;
import dev.earshot.overlay.routing.gossip.GossipSettings;
import dev.earshot.overlay.routing.managed.ManagedSettings;
import dev.earshot.overlay.routing.multiring.MultiringSettings;
import dev.earshot.overlay.routing.steering.Bare;
import dev.earshot.overlay.routing.steering.Mesh;
import dev.earshot.overlay.routing.steering.Structure;
import dev.earshot.overlay.routing.steering.TopologyManager;
import dev.earshot.overlay.routing.torus.TorusSettings;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;

/** The topologies that a space can have. */
public final class Topologies {
  public static final String DEFAULT = Bare.NAME;

  /** Reads and checks all its settings at once, and returns what builds one peer's structures. */
  private interface Kind extends Function<Options, Function<Mesh, Structure>> {}

  private static final Map<String, Kind> BY_NAME = new TreeMap<>();

  static {
    BY_NAME.put("content", options -> ContentSettings.read(options)::newTree);
    BY_NAME.put(DEFAULT, options -> mesh -> new Bare());
    BY_NAME.put(ManagedSettings.TOPOLOGY, options -> ManagedSettings.read(options).newBuilder());
    BY_NAME.put("multiring", options -> MultiringSettings.read(options)::newRing);
    BY_NAME.put("topic-gossip", options -> GossipSettings.read(options)::newGossip);
    BY_NAME.put("torus", options -> TorusSettings.read(options)::newTorus);
  }

  private Topologies() {}

  public static List<String> names() {
    return List.copyOf(BY_NAME.keySet());
  }

  /** Throws a refusal for an unknown name or a bad setting. */
  public static void check(Blueprint blueprint) {
    var unused = maker(blueprint);
  }

  /** With their defaults, if this release knows the topology and its settings. */
  public static Map<String, String> settingsInForce(Blueprint blueprint) {
    try {
      Options options = new Options(blueprint);
      var unused = maker(blueprint.name(), options);
      return options.inForce();
    } catch (Refusal unknown) {
      return blueprint.settings();
    }
  }

  public static TopologyManager create(Blueprint blueprint, Topology.Context context) {
    check(blueprint);
    return new TopologyManager(context, blueprint, Topologies::makerOrBare);
  }

  /** A newer release's peer may tell of a topology or a setting that this one lacks. */
  private static Function<Mesh, Structure> makerOrBare(Blueprint blueprint) {
    try {
      return maker(blueprint);
    } catch (Refusal unknown) {
      return mesh -> new Bare();
    }
  }

  private static Function<Mesh, Structure> maker(Blueprint blueprint) {
    return maker(blueprint.name(), new Options(blueprint));
  }

  private static Function<Mesh, Structure> maker(String name, Options options) {
    Kind kind = BY_NAME.get(name);
    if (kind == null) {
      throw Refusal.invalid(
          "unknown topology \"%s\"; choose from %s".formatted(name, String.join(", ", names())));
    }
    Function<Mesh, Structure> maker = kind.apply(options);
    options.checkAllRead();
    return maker;
  }
}
