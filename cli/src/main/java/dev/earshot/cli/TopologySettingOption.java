package dev.earshot.cli;

import dev.earshot.overlay.Topologies;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Option;

/** The repeatable option {@code --topology-setting}, which {@code space} and {@code sim} share. */
final class TopologySettingOption {
  @Option(
      names = "--topology-setting",
      paramLabel = "K=V",
      description = "A setting of the topology. Repeat for more.")
  List<String> pairs = new ArrayList<>();

  Map<String, String> asMap() {
    return OptionValueParser.pairs("--topology-setting", pairs);
  }

  /** The topologies, for help and completion. */
  static final class Names implements Iterable<String> {
    @Override
    public Iterator<String> iterator() {
      return Topologies.names().iterator();
    }
  }
}
