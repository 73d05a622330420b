package dev.earshot.sim.conformance;

import static dev.earshot.sim.cluster.MessageTemplate.live;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.earshot.overlay.Topologies;
import org.junit.jupiter.api.Test;

/** A conformance test cannot pass by giving the checker nothing to judge. */
class TestScenarioTest {
  @Test
  void aScenarioInWhichNoDeliveryIsRequiredFails() {
    TestScenario scenario = TestScenario.on(Topologies.DEFAULT).withListeners(2);
    scenario.publish(scenario.peer(0), live().audience("nobody"));

    assertThatThrownBy(scenario::end).hasMessageContaining("required");
  }
}
