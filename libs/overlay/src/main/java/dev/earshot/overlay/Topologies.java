package dev.earshot.overlay;

import dev.earshot.model.Refusal;
import dev.earshot.overlay.membership.MembershipContext;
import dev.earshot.overlay.routing.SettingsReader;
import dev.earshot.overlay.routing.TopologySpec;
import dev.earshot.overlay.routing.content.ContentSettings;
import dev.earshot.overlay.routing.gossip.GossipSettings;
import dev.earshot.overlay.routing.managed.ManagedSettings;
import dev.earshot.overlay.routing.multiring.MultiringSettings;
import dev.earshot.overlay.routing.steering.EmptyStructure;
import dev.earshot.overlay.routing.steering.Structure;
import dev.earshot.overlay.routing.steering.StructureContext;
import dev.earshot.overlay.routing.steering.TopologyManager;
import dev.earshot.overlay.routing.torus.TorusSettings;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;

/** The topologies that a space can have. */
public final class Topologies {
  public static final String DEFAULT = EmptyStructure.NAME;

  /** Reads and checks all its settings at once, and returns what builds one peer's structures. */
  private interface Kind extends Function<SettingsReader, Function<StructureContext, Structure>> {}

  private static final Map<String, Kind> BY_NAME = new TreeMap<>();

  static {
    BY_NAME.put("content", reader -> ContentSettings.read(reader)::newTree);
    BY_NAME.put(DEFAULT, reader -> context -> new EmptyStructure());
    BY_NAME.put(ManagedSettings.TOPOLOGY, reader -> ManagedSettings.read(reader).newBuilder());
    BY_NAME.put("multiring", reader -> MultiringSettings.read(reader)::newRing);
    BY_NAME.put("topic-gossip", reader -> GossipSettings.read(reader)::newGossip);
    BY_NAME.put("torus", reader -> TorusSettings.read(reader)::newTorus);
  }

  private Topologies() {}

  public static List<String> names() {
    return List.copyOf(BY_NAME.keySet());
  }

  /** Throws a refusal for an unknown name or a bad setting. */
  public static void check(TopologySpec spec) {
    var unused = maker(spec);
  }

  /** With their defaults, if this release knows the topology and its settings. */
  public static Map<String, String> settingsInForce(TopologySpec spec) {
    try {
      SettingsReader reader = new SettingsReader(spec);
      var unused = maker(spec.name(), reader);
      return reader.inForce();
    } catch (Refusal unknown) {
      return spec.settings();
    }
  }

  public static TopologyManager create(TopologySpec spec, MembershipContext context) {
    check(spec);
    return new TopologyManager(context, spec, Topologies::makerOrBare);
  }

  /** A newer release's peer may tell of a topology or a setting that this one lacks. */
  private static Function<StructureContext, Structure> makerOrBare(TopologySpec spec) {
    try {
      return maker(spec);
    } catch (Refusal unknown) {
      return context -> new EmptyStructure();
    }
  }

  private static Function<StructureContext, Structure> maker(TopologySpec spec) {
    return maker(spec.name(), new SettingsReader(spec));
  }

  private static Function<StructureContext, Structure> maker(String name, SettingsReader reader) {
    Kind kind = BY_NAME.get(name);
    if (kind == null) {
      throw Refusal.invalid(
          "unknown topology \"%s\"; choose from %s".formatted(name, String.join(", ", names())));
    }
    Function<StructureContext, Structure> maker = kind.apply(reader);
    reader.checkAllRead();
    return maker;
  }
}
