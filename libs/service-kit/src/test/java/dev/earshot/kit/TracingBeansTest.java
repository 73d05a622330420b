package dev.earshot.kit;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TracingBeansTest {
  @ParameterizedTest
  @ValueSource(strings = {"-0.1", "1.5", "10%", "NaN", "always"})
  void aBadRatioIsRefusedByName(String text) {
    assertThatThrownBy(() -> TracingBeans.ratio(text))
        .hasMessage("earshot.trace-ratio must be a number from 0 to 1, not \"%s\"", text);
  }
}
