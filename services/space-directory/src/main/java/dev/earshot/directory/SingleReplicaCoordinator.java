package dev.earshot.directory;

import dev.earshot.wire.directory.FollowRequest;
import dev.earshot.wire.directory.FollowResponse;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** The one replica that a SQLite store allows, whose memory is the whole truth. */
record SingleReplicaCoordinator(FollowerRegistry followers) implements ReplicaCoordinator {
  @Override
  public CompletableFuture<CatalogueSnapshot> current() {
    return CompletableFuture.completedFuture(followers.edition());
  }

  @Override
  public CompletableFuture<FollowResponse> follow(FollowRequest request) {
    return followers.follow(request);
  }

  @Override
  public CompletableFuture<Void> publish(CatalogueSnapshot edition) {
    return followers.publish(edition);
  }

  @Override
  public CompletableFuture<List<FollowRequest>> reports() {
    return CompletableFuture.completedFuture(followers.reports());
  }

  @Override
  public void retire() {}
}
