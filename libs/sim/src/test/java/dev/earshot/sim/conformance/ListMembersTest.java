package dev.earshot.sim.conformance;

import static dev.earshot.sim.cluster.SubscriptionTemplate.everything;
import static dev.earshot.sim.history.VirtualTime.seconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.fail;

import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.sim.cluster.MessageTemplate;
import dev.earshot.v1.GetOverlayResponse;
import dev.earshot.v1.ListMembersRequest;
import dev.earshot.v1.ListMembersResponse;
import dev.earshot.v1.MemberInfo;
import dev.earshot.v1.MemberKind;
import dev.earshot.v1.MessageFields;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Listing members gives exactly those whom a message or a query would reach. */
class ListMembersTest {
  private static final int PEERS = 9;

  @OnEveryTopology
  void itSelectsWhomAMessageOrAQueryWouldReach(String topology) {
    TestScenario scenario = TestScenario.on(topology).withPeers(PEERS);
    for (int i = 0; i < PEERS; i++) {
      String parity = i % 2 == 0 ? "even" : "odd";
      scenario.subscribe(
          scenario.peer(i), everything().attributes(parity).topic("t" + i % 4).filter("n > " + i));
      scenario.advertise(scenario.peer(i), 10 * i, 10, 0, parity);
    }
    MessageTemplate message = MessageTemplate.live().audience("even").topic("t0.x").field("n", 6);
    var fields =
        MessageFields.newBuilder().putAllValues(message.request().getMessage().getFieldsMap());

    var takers = list(scenario, request().setAudience("even").setTopic("t0.x").setFields(fields));
    var asked = list(scenario, request().setAudience("odd").setQuery("n >= 35").setCountOnly(true));

    assertThat(takers.getMembersList())
        .extracting(MemberInfo::getPeer)
        .containsExactly(scenario.peer(0).name(), scenario.peer(4).name());
    assertThat(takers.getMembers(1).toBuilder().clearId().clearPeer().build())
        .isEqualTo(
            MemberInfo.newBuilder()
                .setName("s8")
                .setKind(MemberKind.MEMBER_KIND_SUBSCRIPTION)
                .addAttributes("even")
                .setTopic("t0")
                .setFilter("n > 4")
                .build());
    assertThat(takers.getTotal())
        .isEqualTo(scenario.receipt(scenario.peer(1), message).getDelivered());
    assertThat(asked)
        .isEqualTo(ListMembersResponse.newBuilder().setTotal(3).setComplete(true).build());
    assertThat(scenario.query(scenario.peer(1), "n >= 35", "odd").summary().getAsked())
        .isEqualTo(3);
    assertThat(list(scenario, request()).getMembersList()).hasSize(2 * PEERS);
    scenario.end();
  }

  @OnEveryTopology
  void aCrashIsRiddenOutAndAPeerInDoubtIsNamedAtOnce(String topology) {
    TestScenario scenario = TestScenario.on(topology).withListeners(PEERS);
    scenario.peer(3).crash();
    var afterCrash = list(scenario, request());
    scenario.peer(5).freeze();
    scenario.pass(seconds(6));
    long start = scenario.cluster.now();
    var inDoubt = list(scenario, request());

    assertThat(scenario.cluster.now() - start).isLessThan(seconds(1));
    assertThat(afterCrash.getComplete()).isTrue();
    assertThat(afterCrash.getMembersList()).hasSize(PEERS - 1).doesNotHaveDuplicates();
    assertThat(inDoubt.getComplete()).isFalse();
    assertThat(inDoubt.getTotal()).isEqualTo(PEERS - 2);
    assertThat(inDoubt.getUnreachableList()).containsExactly(scenario.peer(5).name());
    GetOverlayResponse overlay = await(scenario, scenario.peer(1)::survey);
    assertThat(overlay.getUnreachableList()).containsExactly(scenario.peer(5).name());
    scenario.endWithProbe();
  }

  @Test
  void aListThatIsCutHasTheFirstByNameAndTheWholeCount() {
    TestScenario scenario = TestScenario.on("hypercube").withListeners(PEERS);
    List<String> bulky = IntStream.range(0, 250).mapToObj(i -> i + "x".repeat(1_000)).toList();
    scenario
        .peers(0, PEERS)
        .forEach(peer -> scenario.subscribe(peer, everything().attributes(bulky)));

    var byNumber = list(scenario, request().setLimit(3));
    var bySize = list(scenario, request().setAudience(bulky.get(0)));

    assertThat(byNumber.getMembersList())
        .extracting(MemberInfo::getName)
        .containsExactly("s0", "s1", "s10");
    assertThat(byNumber.getTotal()).isEqualTo(2 * PEERS);
    assertThat(bySize.getMembersList())
        .extracting(MemberInfo::getName)
        .containsExactly("s10", "s11", "s12", "s13", "s14");
    assertThat(bySize.getTotal()).isEqualTo(PEERS);
    scenario.endWithProbe();
  }

  private static ListMembersRequest.Builder request() {
    return ListMembersRequest.newBuilder();
  }

  private static ListMembersResponse list(
      TestScenario scenario, ListMembersRequest.Builder request) {
    return await(scenario, reply -> scenario.peer(1).listMembers(request.build(), reply));
  }

  private static <T> T await(TestScenario scenario, Consumer<ReplyCallback<T>> call) {
    List<T> replies = new ArrayList<>();
    call.accept(ReplyCallback.of(replies::add, refusal -> fail(refusal.reason())));
    scenario.await("a reply", () -> !replies.isEmpty());
    return replies.get(0);
  }
}
