package dev.earshot.sim.scenario;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import org.junit.jupiter.api.Test;

class PortraitTest {
  @Test
  void itAgreesWithTheReportAndTimesThreeCrashes() {
    Report report = Simulation.run(Simulation.Plan.of("hypercube", 21, 1));

    Portrait portrait = Portrait.of(report);

    assertThat(portrait.overlay().getPeersCount()).isEqualTo(21);
    assertThat(portrait.arrivals()).hasSize(report.maxHops() + 1);
    assertThat(portrait.arrivals().stream().mapToLong(Long::longValue).sum())
        .isEqualTo(20L * report.verdict().messages());
    assertThat(portrait.loads().get(0)).isEqualTo(report.maxLoad());
    assertThat(portrait.loads().stream().mapToDouble(Double::doubleValue).sum())
        .isCloseTo(report.transmissionsPerMessage(), within(1e-9));
    assertThat(portrait.repairs()).extracting(Portrait.Repair::crashed).containsExactly(1, 2, 5);
    assertThat(portrait.repairs())
        .allMatch(each -> 0 < each.whole() && each.whole() <= each.mended());
  }
}
