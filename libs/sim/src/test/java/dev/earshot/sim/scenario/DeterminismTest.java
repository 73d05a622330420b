package dev.earshot.sim.scenario;

import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.overlay.Topologies;
import dev.earshot.overlay.routing.TopologySpec;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.OptionalInt;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("slow")
class DeterminismTest {
  @Test
  void theSameSeedsGiveTheSameRunsInAnotherJvm() throws IOException, InterruptedException {
    Process other =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:TieredStopAtLevel=1",
                "-cp",
                System.getProperty("java.class.path"),
                Digests.class.getName())
            .redirectError(ProcessBuilder.Redirect.INHERIT)
            .start();
    try (var output = other.inputReader()) {
      assertThat(Digests.all()).doesNotHaveDuplicates().isEqualTo(output.lines().toList());
      assertThat(other.waitFor()).isZero();
    } finally {
      other.destroy();
    }
  }

  static final class Digests {
    private Digests() {}

    public static void main(String[] args) {
      all().forEach(System.out::println);
    }

    static List<String> all() {
      return Topologies.names().stream()
          .flatMap(
              topology ->
                  LongStream.rangeClosed(1, topology.equals(Topologies.DEFAULT) ? 5 : 1)
                      .mapToObj(
                          seed ->
                              RandomFaultScenario.run(
                                  TopologySpec.of(topology), seed, OptionalInt.of(8))))
          .map(report -> report.history().digest())
          .toList();
    }
  }
}
