package dev.earshot.cli;

import dev.earshot.model.SpaceUri;
import dev.earshot.model.match.Audience;
import dev.earshot.overlay.Topologies;
import dev.earshot.overlay.routing.TopologySpec;
import dev.earshot.v1.Space;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options of {@code space create} and {@code space set}. */
final class SpaceOptions {
  @Option(
      names = "--topology",
      paramLabel = "T",
      completionCandidates = TopologySettingOption.Names.class,
      description = "One of: ${COMPLETION-CANDIDATES}.")
  @Nullable String topology;

  @Mixin TopologySettingOption topologySettings;

  @Option(
      names = "--group",
      paramLabel = "PATH",
      description = "Its place in the directory, such as fleet/eu.")
  @Nullable String group;

  @Option(
      names = "--uri",
      paramLabel = "URI",
      description = "Its opax:// URI, for OPAX messages; '' is none.")
  @Nullable String uri;

  @Option(
      names = "--keyword",
      paramLabel = "WORD",
      description = "For search. Repeat for more; together they replace the old ones.")
  List<String> keywords = new ArrayList<>();

  @Option(
      names = "--property",
      paramLabel = "K=V",
      description = "Configuration that is pushed to the members. Repeat for more.")
  List<String> properties = new ArrayList<>();

  @Option(
      names = "--peers",
      paramLabel = "AUDIENCE",
      description = "Only peers with such labels join; '' is all of them.")
  @Nullable String peers;

  /** Checks the options that were given, sets them, and returns the names of their fields. */
  List<String> applyTo(Space.Builder space) {
    List<String> fields = new ArrayList<>();
    Map<String, String> settings = topologySettings.asMap();
    if (!settings.isEmpty()) {
      space.clearTopologySettings().putAllTopologySettings(settings);
      fields.add("topology_settings");
    }
    if (topology != null) {
      Topologies.check(new TopologySpec(topology, settings));
      space.setTopology(topology);
      fields.add("topology");
    }
    if (group != null) {
      space.setGroup(group);
      fields.add("group");
    }
    if (uri != null) {
      space.setUri(SpaceUri.checked(uri));
      fields.add("uri");
    }
    if (!keywords.isEmpty()) {
      space.clearKeywords().addAllKeywords(keywords.stream().filter(k -> !k.isEmpty()).toList());
      fields.add("keywords");
    }
    if (!properties.isEmpty()) {
      space.putAllProperties(OptionValueParser.pairs("--property", properties));
      fields.add("properties");
    }
    if (peers != null) {
      Audience.parse(peers);
      space.setPeers(peers);
      fields.add("peers");
    }
    return fields;
  }
}
