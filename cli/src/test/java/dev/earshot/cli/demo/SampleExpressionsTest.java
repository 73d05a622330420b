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
    SampleExpressions expressions = new SampleExpressions(SampleMembers.generate());

    assertThat(expressions.audiences())
        .containsExactly("gpu", "gpu & region=eu", "gpu & region=eu & !canary");
    assertThat(expressions.busiestTopic()).isEqualTo("reports.search");
    assertThat(expressions.filter().toString()).startsWith("service = \"search\" and free_gib >= ");
  }

  @Test
  void aBareFleetIsAddressedAsAWhole() {
    SampleExpressions expressions =
        new SampleExpressions(List.of(new MemberRow("a", Attributes.of(List.of()), Map.of())));

    assertThat(expressions.audiences()).containsExactly("");
    assertThat(expressions.busiestTopic()).isEqualTo("reports.other");
    assertThat(expressions.filter().toString()).isEmpty();
  }
}
