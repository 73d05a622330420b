package dev.earshot.cli.demo;

import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.cli.input.MemberRow;
import dev.earshot.model.match.Attributes;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class SampleExpressionsTest {
  @Test
  void theSampleFleetReadsWell() {
    SampleExpressions script = new SampleExpressions(SampleFleet.generate());

    assertThat(script.audiences())
        .containsExactly("gpu", "gpu & region=eu", "gpu & region=eu & !canary");
    assertThat(script.busiestTopic()).isEqualTo("reports.search");
    assertThat(script.filter().toString()).startsWith("service = \"search\" and free_gib >= ");
  }

  @Test
  void aBareFleetIsAddressedAsAWhole() {
    SampleExpressions script =
        new SampleExpressions(List.of(new MemberRow("a", Attributes.of(List.of()), Map.of())));

    assertThat(script.audiences()).containsExactly("");
    assertThat(script.busiestTopic()).isEqualTo("reports.other");
    assertThat(script.filter().toString()).isEmpty();
  }
}
