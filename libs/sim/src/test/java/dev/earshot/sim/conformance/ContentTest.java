package dev.earshot.sim.conformance;

import static dev.earshot.sim.world.Interest.everything;
import static dev.earshot.sim.world.Post.live;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.sim.world.Post;
import dev.earshot.sim.world.Publication;
import java.util.List;
import org.junit.jupiter.api.Test;

/** What the content tree promises about its cost and its shape. */
class ContentTest {
  @Test
  void aMessageForOneMemberTouchesOnlyTheWayThere() {
    Story story = Story.on("content").withPeers(64);
    for (int i = 0; i < 64; i++) {
      story.subscribe(
          story.peer(i), everything().topic("t" + i % 4).attributes("a" + i).filter("n = " + i));
    }

    for (Post post :
        List.of(
            live().topic("t1").audience("a41").field("n", 41),
            live().topic("t1").field("n", 41),
            live().topic("t1").audience("!a1 & !a5").field("n", 41))) {
      Publication sent = story.publish(story.peer(20), post.withReceipt());

      assertThat(sent.response().getDelivered()).isOne();
      assertThat(story.peers(0, 64))
          .filteredOn(peer -> story.world.wire().touched(sent, peer))
          .hasSizeLessThanOrEqualTo(13);
    }
    story.end();
  }
}
