package dev.earshot.directory;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.earshot.v1.PeerInfo;
import dev.earshot.wire.directory.Catalogue;
import dev.earshot.wire.directory.FollowRequest;
import dev.earshot.wire.directory.FollowResponse;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class CatalogueFollowerRegistryTest {
  private static final int WAIT_MILLIS = 20_000;
  private static final FollowResponse NO_NEWS = FollowResponse.getDefaultInstance();

  private long now;
  private long sequence;
  private final CatalogueFollowerRegistry followers =
      new CatalogueFollowerRegistry(snapshot(0), () -> now);

  @Test
  void aLookUpGetsTheCatalogueAndIsNotWaitedFor() {
    assertThat(followers.follow(FollowRequest.getDefaultInstance())).isCompletedWithValue(news(0));
    assertThat(followers.publish(snapshot(1))).isCompleted();
  }

  @Test
  void aCallWaitsUntilItsTimeIsUp() {
    var call = follow("a", 0, 0);
    pass(WAIT_MILLIS - 1);
    assertThat(call).isNotDone();
    pass(1);
    assertThat(call).isCompletedWithValue(NO_NEWS);
  }

  @Test
  void aChangeWaitsUntilEveryPeerHasAppliedItOrALaterOne() {
    var call = follow("a", 0, 0);
    report("b", 0, 0);
    var first = followers.publish(snapshot(1));
    assertThat(call).isCompletedWithValue(news(1));
    var second = followers.publish(snapshot(2));

    report("a", 2, 1);
    report("b", 2, 0);
    assertThat(first).isNotDone();
    report("b", 2, 2);
    assertThat(first).isCompleted();
    assertThat(second).isNotDone();
  }

  @Test
  void aSnapshotThatWasOvertakenIsNotSent() {
    assertThat(followers.publish(snapshot(2))).isCompleted();
    var call = follow("a", 2, 2);
    assertThat(followers.publish(snapshot(1))).isCompleted();
    assertThat(call).isNotDone();
  }

  @Test
  void aPeerThatNeverAppliesIsWaitedForOnlySoLong() {
    report("a", 0, 0);
    var change = followers.publish(snapshot(1));
    report("a", 1, 0);
    pass(CatalogueRolloutTracker.TIMEOUT_MILLIS - 1);
    assertThat(change).isNotDone();
    pass(1);
    assertThat(change).isCompleted();
  }

  @Test
  void aFrozenPeerDelaysOneChange() {
    report("a", 0, 0);
    var change = followers.publish(snapshot(1));
    pass(CatalogueLongPoll.CALL_AGAIN_MILLIS - 1);
    assertThat(change).isNotDone();
    pass(1);
    assertThat(change).isCompleted();
    assertThat(followers.publish(snapshot(2))).isCompleted();
    assertThat(listed()).isEmpty();
  }

  @Test
  void aCancelledCallEndsItsPeerUnlessItIsReplaced() {
    follow("killed", 0, 0).cancel(false);
    follow("busy", 0, 0).cancel(false);
    pass(0);
    report("busy", 0, 0);
    pass(CatalogueLongPoll.REPLACE_MILLIS);
    assertThat(listed()).containsExactly("busy");
  }

  @Test
  void aLateCallUndoesNeitherANewerOneNorAWithdrawal() {
    FollowRequest late = request("a", 0, 0).clearSpaces().build();
    var replaced = follow("a", 0, 0);
    var current = follow("a", 0, 0);
    assertThat(replaced).isCompletedWithValue(NO_NEWS);
    assertThat(followers.follow(late)).isCompleted();
    assertThat(current).isNotDone();
    assertThat(listed()).containsExactly("a");

    var change = followers.publish(snapshot(1));
    followers.withdraw("a");
    assertThat(change).isCompleted();
    report("a", 1, 1);
    assertThat(listed()).isEmpty();
  }

  @Test
  void onlyPeersInTheSpaceAreListed() {
    report("b", 0, 0);
    report("a", 0, 0);
    assertThat(followers.follow(request("c", 0, 0).clearSpaces().build())).isNotDone();
    assertThat(listed()).containsExactly("a", "b");
  }

  @Test
  void pastTheLimitOnlyNewPeersAreRefused() {
    for (int i = 0; i < CatalogueFollowerRegistry.MAX_FOLLOWERS; i++) {
      report("p" + i, 0, 0);
    }
    assertThatThrownBy(() -> report("more", 0, 0)).hasMessageContaining("number of peers");
    assertThat(follow("p0", 0, 0)).isNotDone();
  }

  private void pass(long millis) {
    now += millis;
    followers.tick();
  }

  private List<String> listed() {
    return CatalogueFollowerRegistry.peersIn(SpaceValidator.DEFAULT, followers.reports()).stream()
        .map(PeerInfo::getId)
        .toList();
  }

  private void report(String id, int known, int applied) {
    assertThat(follow(id, known, applied)).isNotCompletedExceptionally();
  }

  private CompletableFuture<FollowResponse> follow(String id, int known, int applied) {
    return followers.follow(request(id, known, applied).build());
  }

  private FollowRequest.Builder request(String id, int known, int applied) {
    return FollowRequest.newBuilder()
        .setPeer(PeerInfo.newBuilder().setId(id))
        .setSequence(++sequence)
        .setKnownVersion("v" + known)
        .setAppliedVersion("v" + applied)
        .addSpaces("default")
        .setWaitMillis(WAIT_MILLIS);
  }

  private static FollowResponse news(int changes) {
    return FollowResponse.newBuilder().setCatalogue(snapshot(changes).catalogue()).build();
  }

  private static SpaceCatalogueSnapshot snapshot(int changes) {
    return new SpaceCatalogueSnapshot(
        changes,
        Catalogue.newBuilder().setVersion("v" + changes).addSpaces(SpaceValidator.DEFAULT).build());
  }
}
