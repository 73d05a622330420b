package dev.earshot.e2e.rig;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.earshot.cli.input.CsvOptions;
import dev.earshot.cli.input.MemberFile;
import dev.earshot.cli.input.MemberRow;
import dev.earshot.files.TextFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/** A fleet, with audiences and filters and how many of its first 1,000 members each selects. */
public record FleetDataSet(Path dir) {
  public static final FleetDataSet SMALL =
      new FleetDataSet(ClusterRig.ROOT.resolve("e2e/src/test/resources/small-fleet"));

  /** An audience or a filter, with its count. */
  public record Case(String expression, int count) {}

  /** The folder that {@code earshot.data} names, if it names one. */
  public static Optional<FleetDataSet> real() {
    return Optional.of(System.getProperty("earshot.data", ""))
        .filter(folder -> !folder.isBlank())
        .map(folder -> new FleetDataSet(ClusterRig.ROOT.resolve(folder)));
  }

  public static FleetDataSet realOrSkip() {
    assumeTrue(real().isPresent(), "needs -Dearshot.data");
    return real().orElseThrow();
  }

  public Path fleetFile() {
    return dir.resolve("fleet.jsonl");
  }

  public List<MemberRow> members() {
    return MemberFile.read(TextFile.read(fleetFile(), note -> {}), new CsvOptions(), 1_000);
  }

  public List<Case> audiences() throws IOException {
    return cases("audience");
  }

  public List<Case> filters() throws IOException {
    return cases("filter");
  }

  private List<Case> cases(String kind) throws IOException {
    return Files.readAllLines(dir.resolve(kind + "s.jsonl")).stream()
        .map(Http::json)
        .map(row -> new Case(row.get(kind).asText(), row.get("first_1000").asInt()))
        .toList();
  }
}
