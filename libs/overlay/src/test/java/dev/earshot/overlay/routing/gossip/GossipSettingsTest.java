package dev.earshot.overlay.routing.gossip;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.earshot.model.Refusal;
import dev.earshot.model.match.TopicPattern;
import dev.earshot.overlay.Topologies;
import dev.earshot.overlay.routing.SettingsReader;
import dev.earshot.overlay.routing.TopologySpec;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class GossipSettingsTest {
  private static TopologySpec with(Map<String, String> settings) {
    return new TopologySpec("topic-gossip", settings);
  }

  @Test
  void aTopicInheritsWhatItDoesNotSet() {
    Map<String, String> given =
        Map.of(
            "b", "3", "c@orders", "5", "a@orders", "3", "z@.orders.eu", "2", "g@orders.eu.x", "9");
    GossipSettings settings = GossipSettings.read(new SettingsReader(with(given)));

    assertThat(settings.parametersOf("ordersx"))
        .isEqualTo(new GossipParameters(3, 1, 5, 1, 3, 1, true));
    assertThat(settings.parametersOf("orders.us"))
        .isEqualTo(new GossipParameters(3, 5, 5, 3, 3, 1, true));
    assertThat(settings.parametersOf("orders.eu.x.y"))
        .isEqualTo(new GossipParameters(3, 5, 9, 2, 2, 1, true));
  }

  @ParameterizedTest
  @CsvSource({
    "a@orders, 4, '\"a@orders\" must be a number from 1 to 3'",
    "tau, 4, '\"tau\" must be a whole number from 0 to 3'",
    "repair, off, '\"repair\" must be true or false'",
    "c@orders.*, 1, 'topology setting \"c@orders.*\"'",
    "fanout, 3, 'has no setting \"fanout\"'"
  })
  void aBadSettingIsNamed(String key, String value, String complaint) {
    assertThatThrownBy(() -> Topologies.check(with(Map.of(key, value))))
        .isInstanceOf(Refusal.class)
        .hasMessageContaining(complaint);
  }

  @Test
  void twoSpellingsOfOneTopicAreNamed() {
    assertThatThrownBy(() -> Topologies.check(with(Map.of("b@.orders", "2", "c@orders", "3"))))
        .isInstanceOf(Refusal.class)
        .hasMessageContaining("spell one topic as \".orders\" and as \"orders\"");
  }

  @ParameterizedTest
  @CsvSource({"orders.eu, orders.eu", ".orders.*.paid, orders", "*.eu, ''", "'', ''"})
  void aSubscriptionsGroupIsItsLiteralPrefix(String pattern, String group) {
    assertThat(TopicHierarchy.literalPrefix(TopicPattern.parse(pattern, /* exact= */ false)))
        .isEqualTo(group);
  }
}
