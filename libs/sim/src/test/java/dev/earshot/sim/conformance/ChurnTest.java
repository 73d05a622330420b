package dev.earshot.sim.conformance;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import dev.earshot.files.ChurnTrace;
import dev.earshot.files.ChurnTraceFile;
import dev.earshot.files.TextFile;
import dev.earshot.sim.scenario.CrashAndChurnScenario;
import dev.earshot.sim.scenario.RandomFaultScenario;
import dev.earshot.sim.scenario.ScenarioResult;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.OptionalInt;
import org.junit.jupiter.api.Tag;

/** Seeded runs with every kind of fault, and churn traces from real fleets. */
class ChurnTest {
  private static final int SEEDS = 40;
  private static final int FEW_SEEDS = 1;

  @OnEveryTopology
  void randomFaults(String topology) {
    for (long seed = 1; seed <= (Scope.isFull() ? SEEDS : FEW_SEEDS); seed++) {
      ScenarioResult report =
          RandomFaultScenario.run(Scope.topologySpec(topology), seed, OptionalInt.empty());

      TestScenario.assertPassed(
          report.checkResult(),
          "of: ./earshot sim --faults --topology " + topology + " --seed " + seed + " --verbose");
      assertThat(report.checkResult().expected()).isPositive();
    }
  }

  @OnEveryTopology
  void peersThatReturnAndOutagesOfNoLength(String topology) {
    replay(
        topology,
        List.of(
            "0,join,a",
            "0,join,b",
            "0,join,c",
            "2s,crash,a",
            "2s,join,a",
            "2010,crash,a",
            "3s,leave,b",
            "3s,join,b",
            "5h,join,a",
            "5h,crash,c",
            "9d,join,c"));
  }

  @OnEveryTopology
  @Tag("slow")
  void spotInstances(String topology) throws IOException {
    replay(topology, realTrace("spot-p3.csv"));
  }

  @OnEveryTopology
  @Tag("slow")
  void gpuClusterFaults(String topology) throws IOException {
    replay(topology, realTrace("gpu-faults.csv"));
  }

  private static List<String> realTrace(String name) throws IOException {
    String data = System.getProperty("earshot.data", "");
    assumeFalse(data.isEmpty(), "earshot.data is not set");
    Path folder = Path.of(System.getProperty("earshot.root", "")).resolve(data);
    return Files.readAllLines(folder.resolve("churn").resolve(name));
  }

  private static void replay(String topology, List<String> lines) {
    byte[] bytes = String.join("\n", lines).getBytes(UTF_8);
    ChurnTrace trace = ChurnTraceFile.read(TextFile.of("trace", bytes, note -> {}));

    ScenarioResult report =
        CrashAndChurnScenario.run(
            CrashAndChurnScenario.Plan.of(Scope.topologySpec(topology), 16, 1).withChurn(trace));

    TestScenario.assertPassed(report.checkResult(), "");
    assertThat(report.checkResult().expected()).isGreaterThan(report.checkResult().messages());
  }
}
