package dev.earshot.sim.scenario;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("slow")
class ReportChartDataTest {
  @Test
  void itAgreesWithTheReportAndTimesThreeCrashes() {
    ScenarioResult report =
        CrashAndChurnScenario.run(CrashAndChurnScenario.Plan.of("hypercube", 21, 1));

    ReportChartData charts = ReportChartData.of(report);

    assertThat(charts.overlay().getPeersCount()).isEqualTo(21);
    assertThat(charts.arrivals()).hasSize(report.maxHops() + 1);
    assertThat(charts.arrivals().stream().mapToLong(Long::longValue).sum())
        .isEqualTo(20L * report.checkResult().messages());
    assertThat(charts.loads().get(0)).isEqualTo(report.maxLoad());
    assertThat(charts.loads().stream().mapToDouble(Double::doubleValue).sum())
        .isCloseTo(report.transmissionsPerMessage(), within(1e-9));
    assertThat(charts.repairs())
        .extracting(ReportChartData.Repair::crashed)
        .containsExactly(1, 2, 5);
    assertThat(charts.repairs())
        .allMatch(it -> 0 < it.untilAllReached() && it.untilAllReached() <= it.untilSteering());
  }
}
