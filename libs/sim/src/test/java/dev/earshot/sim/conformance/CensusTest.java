package dev.earshot.sim.conformance;

import static dev.earshot.sim.history.Time.seconds;
import static dev.earshot.sim.world.Interest.everything;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.fail;

import dev.earshot.overlay.host.Reply;
import dev.earshot.sim.world.Post;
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

/** Who would get this? The answer is the one that sending would give. */
class CensusTest {
  private static final int PEERS = 9;

  @OnEveryTopology
  void itSelectsWhomAMessageOrAQueryWouldReach(String topology) {
    Story story = Story.on(topology).withPeers(PEERS);
    for (int i = 0; i < PEERS; i++) {
      String parity = i % 2 == 0 ? "even" : "odd";
      story.subscribe(
          story.peer(i), everything().attributes(parity).topic("t" + i % 4).filter("n > " + i));
      story.advertise(story.peer(i), 10 * i, 10, 0, parity);
    }
    Post post = Post.live().audience("even").topic("t0.x").field("n", 6);
    var fields =
        MessageFields.newBuilder().putAllValues(post.request().getMessage().getFieldsMap());

    var takers = list(story, request().setAudience("even").setTopic("t0.x").setFields(fields));
    var asked = list(story, request().setAudience("odd").setQuery("n >= 35").setCountOnly(true));

    assertThat(takers.getMembersList())
        .extracting(MemberInfo::getPeer)
        .containsExactly(story.peer(0).name(), story.peer(4).name());
    assertThat(takers.getMembers(1).toBuilder().clearId().clearPeer().build())
        .isEqualTo(
            MemberInfo.newBuilder()
                .setName("s8")
                .setKind(MemberKind.MEMBER_KIND_SUBSCRIPTION)
                .addAttributes("even")
                .setTopic("t0")
                .setFilter("n > 4")
                .build());
    assertThat(takers.getTotal()).isEqualTo(story.receipt(story.peer(1), post).getDelivered());
    assertThat(asked)
        .isEqualTo(ListMembersResponse.newBuilder().setTotal(3).setComplete(true).build());
    assertThat(story.query(story.peer(1), "n >= 35", "odd").summary().getAsked()).isEqualTo(3);
    assertThat(list(story, request()).getMembersList()).hasSize(2 * PEERS);
    story.end();
  }

  @OnEveryTopology
  void aCrashIsRiddenOutAndAPeerInDoubtIsNamedAtOnce(String topology) {
    Story story = Story.on(topology).withListeners(PEERS);
    story.peer(3).crash();
    var afterCrash = list(story, request());
    story.peer(5).freeze();
    story.pass(seconds(6));
    long start = story.world.now();
    var inDoubt = list(story, request());

    assertThat(story.world.now() - start).isLessThan(seconds(1));
    assertThat(afterCrash.getComplete()).isTrue();
    assertThat(afterCrash.getMembersList()).hasSize(PEERS - 1).doesNotHaveDuplicates();
    assertThat(inDoubt.getComplete()).isFalse();
    assertThat(inDoubt.getTotal()).isEqualTo(PEERS - 2);
    assertThat(inDoubt.getUnreachableList()).containsExactly(story.peer(5).name());
    GetOverlayResponse overlay = await(story, story.peer(1)::survey);
    assertThat(overlay.getUnreachableList()).containsExactly(story.peer(5).name());
    story.end();
  }

  @Test
  void aListThatIsCutHasTheFirstByNameAndTheWholeCount() {
    Story story = Story.on("hypercube").withListeners(PEERS);
    List<String> bulky = IntStream.range(0, 250).mapToObj(i -> i + "x".repeat(1_000)).toList();
    story.peers(0, PEERS).forEach(peer -> story.subscribe(peer, everything().attributes(bulky)));

    var byNumber = list(story, request().setLimit(3));
    var bySize = list(story, request().setAudience(bulky.get(0)));

    assertThat(byNumber.getMembersList())
        .extracting(MemberInfo::getName)
        .containsExactly("s0", "s1", "s10");
    assertThat(byNumber.getTotal()).isEqualTo(2 * PEERS);
    assertThat(bySize.getMembersList())
        .extracting(MemberInfo::getName)
        .containsExactly("s10", "s11", "s12", "s13", "s14");
    assertThat(bySize.getTotal()).isEqualTo(PEERS);
    story.end();
  }

  private static ListMembersRequest.Builder request() {
    return ListMembersRequest.newBuilder();
  }

  private static ListMembersResponse list(Story story, ListMembersRequest.Builder request) {
    return await(story, reply -> story.peer(1).listMembers(request.build(), reply));
  }

  private static <T> T await(Story story, Consumer<Reply<T>> call) {
    List<T> replies = new ArrayList<>();
    call.accept(Reply.of(replies::add, refusal -> fail(refusal.reason())));
    story.await("a reply", () -> !replies.isEmpty());
    return replies.get(0);
  }
}
