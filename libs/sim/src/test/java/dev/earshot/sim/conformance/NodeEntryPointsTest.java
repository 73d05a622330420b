package dev.earshot.sim.conformance;

import static dev.earshot.sim.cluster.MessageTemplate.live;
import static dev.earshot.sim.cluster.MessageTemplate.retained;
import static dev.earshot.sim.history.VirtualTime.millis;
import static dev.earshot.sim.history.VirtualTime.seconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.fail;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaMethod;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import dev.earshot.overlay.SpaceNode;
import dev.earshot.overlay.Topologies;
import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.overlay.retained.LogPage;
import dev.earshot.overlay.routing.TopologySpec;
import dev.earshot.sim.cluster.MessageTemplate;
import dev.earshot.sim.cluster.SimAdvertiser;
import dev.earshot.sim.cluster.SimCluster;
import dev.earshot.sim.cluster.SimPeer;
import dev.earshot.sim.scenario.ScenarioRunner;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The calls of a node that no promise speaks of, and a guard that the simulator misses none. */
@Tag("slow")
class NodeEntryPointsTest {
  @Test
  void theSimulatorCallsEveryPublicMethodOfANode() {
    JavaClasses simulator = new ClassFileImporter().importPackages("dev.earshot.sim");
    Set<String> called =
        simulator.stream()
            .flatMap(each -> each.getCodeUnitAccessesFromSelf().stream())
            .map(access -> access.getTarget().getFullName())
            .collect(Collectors.toSet());
    JavaClass node = new ClassFileImporter().importClass(SpaceNode.class);

    assertThat(node.getMethods())
        .filteredOn(method -> method.getModifiers().contains(JavaModifier.PUBLIC))
        .extracting(JavaMethod::getFullName)
        .isNotEmpty()
        .allMatch(called::contains);
  }

  @Test
  void propertiesReachPresentAndLaterMembersOnceForEachChange() {
    TestScenario scenario = TestScenario.on(Topologies.DEFAULT).withListeners(1);
    SimPeer peer = scenario.peer(0);
    Map<String, String> first = Map.of("level", "1");
    Map<String, String> second = Map.of("level", "2");

    for (Map<String, String> properties : List.of(first, first, second)) {
      peer.configure(properties);
      scenario.pass(millis(1));
    }
    SimAdvertiser later = scenario.advertise(peer, 0, 1, 0);

    scenario.endWithProbe();
    assertThat(scenario.listener(0).configs()).containsExactly(first, second);
    assertThat(later.configs()).containsExactly(second);
  }

  @Test
  void aPageOfTheLogHasWhatIsStillValidAndForEveryone() {
    TestScenario scenario = TestScenario.on(Topologies.DEFAULT).withListeners(2);
    for (MessageTemplate message :
        List.of(
            retained().topic("first"),
            retained().audience("gpu"),
            retained().ttl(seconds(1)),
            live(),
            retained().topic("last"))) {
      scenario.publish(scenario.peer(0), message);
    }
    scenario.pass(seconds(2));

    List<LogPage> pages = new ArrayList<>();
    scenario.peer(1).readLog(0, ReplyCallback.of(pages::add, refusal -> fail(refusal.reason())));

    scenario.end();
    assertThat(pages).hasSize(1);
    assertThat(pages.get(0).items())
        .extracting(item -> item.offset() + " " + item.message().getTopic())
        .containsExactly("1 first", "4 last");
    assertThat(pages.get(0).head()).isEqualTo(4);
  }

  @Test
  void eachMembershipFrameHasAOneWordKind() {
    SimCluster cluster =
        new SimCluster(TopologySpec.of(Topologies.DEFAULT), NodeSettings.DEFAULTS, 1);
    Set<String> kinds = new HashSet<>();
    cluster.interceptFrames(
        (sender, receiver, frame) -> {
          if (frame.hasTopology()) {
            receiver.run(node -> kinds.add(node.kindOf(frame)));
          }
          receiver.receive(sender, frame);
        });

    new ScenarioRunner(cluster).grow(4);

    assertThat(kinds).hasSizeGreaterThan(1).allMatch(kind -> kind.matches("\\w+"));
  }
}
