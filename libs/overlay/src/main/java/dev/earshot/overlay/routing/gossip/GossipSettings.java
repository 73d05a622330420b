package dev.earshot.overlay.routing.gossip;

import dev.earshot.overlay.routing.SettingsReader;
import dev.earshot.overlay.routing.steering.RoutingStructure;
import dev.earshot.overlay.routing.steering.RoutingStructureContext;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeMap;

/**
 * A space's settings for topic gossip. A topic inherits what it does not set from its ancestors.
 */
public final class GossipSettings {
  private final GossipParameters general;
  private final Map<String, GossipParameters> byTopic = new HashMap<>();

  private GossipSettings(GossipParameters general) {
    this.general = general;
  }

  public static GossipSettings read(SettingsReader reader) {
    GossipSettings settings =
        new GossipSettings(GossipParameters.DEFAULTS.overriddenBy(reader, ""));
    // A topic sorts after its ancestors, so their parameters are known when it is reached.
    Map<String, String> suffixes = new TreeMap<>();
    reader.topicSuffixes().forEach((topic, suffix) -> suffixes.put(topic.toString(), suffix));
    suffixes.forEach(
        (topic, suffix) ->
            settings.byTopic.put(topic, settings.parametersOf(topic).overriddenBy(reader, suffix)));
    return settings;
  }

  public RoutingStructure newGossip(RoutingStructureContext context) {
    return new TopicGossip(context, this);
  }

  GossipParameters parametersOf(String topic) {
    String nearest =
        byTopic.containsKey(topic)
            ? topic
            : TopicHierarchy.nearestAbove(topic, byTopic::containsKey);
    return nearest == null ? general : byTopic.getOrDefault(nearest, general);
  }
}
