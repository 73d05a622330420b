package dev.earshot.overlay.routing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.earshot.model.match.Topic;
import dev.earshot.overlay.Topologies;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SettingsReaderTest {
  private static SettingsReader of(String key, String value) {
    return new SettingsReader(new TopologySpec("mesh", Map.of(key, value)));
  }

  @Test
  void aSettingThatIsLeftOutHasItsDefault() {
    SettingsReader reader = of("angle", "0.5");

    assertThat(reader.decimal("angle", 1, 0, 6.3)).isEqualTo(0.5);
    assertThat(reader.integer("size", 100, 1, 100)).isEqualTo(100);
    assertThat(reader.flag("repair", true)).isTrue();
  }

  @ParameterizedTest
  @ValueSource(strings = {"0", "9", "2.5", "", "NaN", "1e0", "99999999999999999999"})
  void aBadValueIsRefusedWithItsRange(String value) {
    assertThatThrownBy(() -> of("size", value).integer("size", 2, 1, 8))
        .hasMessageContaining("\"size\" must be a whole number from 1 to 8, not \"" + value + "\"");
  }

  @Test
  void aTopicCanHaveSettingsOfItsOwn() {
    SettingsReader reader = of("c@.orders.eu", "7");

    assertThat(reader.topicSuffixes()).isEqualTo(Map.of(Topic.parse("orders.eu"), "@.orders.eu"));
    assertThat(reader.integer("c@.orders.eu", 5, 0, 9)).isEqualTo(7);
  }

  @Test
  void anUnknownSettingIsRefused() {
    assertThatThrownBy(() -> Topologies.check(new TopologySpec("hypercube", Map.of("size", "2"))))
        .hasMessageContaining("\"hypercube\" has no setting \"size\"; it takes none");
  }
}
