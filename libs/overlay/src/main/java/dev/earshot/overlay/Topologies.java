package dev.earshot.overlay;

import dev.earshot.model.Refusal;
import dev.earshot.overlay.membership.MembershipDependencies;
import dev.earshot.overlay.routing.SettingsReader;
import dev.earshot.overlay.routing.TopologySpec;
import dev.earshot.overlay.routing.content.ContentSettings;
import dev.earshot.overlay.routing.gossip.GossipSettings;
import dev.earshot.overlay.routing.managed.ManagedCubeSettings;
import dev.earshot.overlay.routing.multiring.MultiringSettings;
import dev.earshot.overlay.routing.steering.RoutingStructureFactory;
import dev.earshot.overlay.routing.steering.TopologyManager;
import dev.earshot.overlay.routing.torus.TorusSettings;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;

/** The topologies that a space can have, by name. A new topology needs one line here. */
public final class Topologies {
  public static final String DEFAULT = TopologySpec.BACKBONE;

  /** Each reads and checks all its settings at once. The backbone alone has no structure. */
  private static final Map<String, Function<SettingsReader, Optional<RoutingStructureFactory>>>
      BY_NAME = new TreeMap<>();

  static {
    BY_NAME.put(DEFAULT, reader -> Optional.empty());
    steered("content", reader -> ContentSettings.read(reader)::newTree);
    steered(ManagedCubeSettings.TOPOLOGY, reader -> ManagedCubeSettings.read(reader).newBuilder());
    steered("multiring", reader -> MultiringSettings.read(reader)::newRing);
    steered("topic-gossip", reader -> GossipSettings.read(reader)::newGossip);
    steered("torus", reader -> TorusSettings.read(reader)::newTorus);
  }

  private Topologies() {}

  public static List<String> names() {
    return List.copyOf(BY_NAME.keySet());
  }

  /** Throws a refusal for an unknown name or a bad setting. */
  public static void check(TopologySpec spec) {
    var unused = read(spec.name(), new SettingsReader(spec));
  }

  /** The settings with their defaults, or just as given if this release cannot read them. */
  public static Map<String, String> settingsInForce(TopologySpec spec) {
    try {
      SettingsReader reader = new SettingsReader(spec);
      var unused = read(spec.name(), reader);
      return reader.inForce();
    } catch (Refusal unknown) {
      return spec.settings();
    }
  }

  public static TopologyManager create(TopologySpec spec, MembershipDependencies context) {
    check(spec);
    return new TopologyManager(context, spec, Topologies::factoryIfKnown);
  }

  private static void steered(
      String name, Function<SettingsReader, RoutingStructureFactory> topology) {
    BY_NAME.put(name, topology.andThen(Optional::of));
  }

  /** A peer of a newer release may announce a topology or a setting that this one lacks. */
  private static Optional<RoutingStructureFactory> factoryIfKnown(TopologySpec spec) {
    try {
      return read(spec.name(), new SettingsReader(spec));
    } catch (Refusal unknown) {
      return Optional.empty();
    }
  }

  private static Optional<RoutingStructureFactory> read(String name, SettingsReader reader) {
    Function<SettingsReader, Optional<RoutingStructureFactory>> topology = BY_NAME.get(name);
    if (topology == null) {
      throw Refusal.invalid(
          "unknown topology \"%s\"; choose from %s".formatted(name, String.join(", ", names())));
    }
    Optional<RoutingStructureFactory> factory = topology.apply(reader);
    reader.checkAllRead();
    return factory;
  }
}
