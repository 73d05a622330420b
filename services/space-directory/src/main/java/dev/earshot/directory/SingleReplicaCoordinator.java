package dev.earshot.directory;

import dev.earshot.wire.directory.FollowRequest;
import dev.earshot.wire.directory.FollowResponse;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * The coordinator for a SQLite store. There is only one replica, so its memory is always current.
 */
record SingleReplicaCoordinator(CatalogueFollowerRegistry followers) implements ReplicaCoordinator {
  @Override
  public CompletableFuture<SpaceCatalogueSnapshot> current() {
    return CompletableFuture.completedFuture(followers.snapshot());
  }

  @Override
  public CompletableFuture<FollowResponse> follow(FollowRequest request) {
    return followers.follow(request);
  }

  @Override
  public CompletableFuture<Void> publish(SpaceCatalogueSnapshot snapshot) {
    return followers.publish(snapshot);
  }

  @Override
  public CompletableFuture<List<FollowRequest>> reports() {
    return CompletableFuture.completedFuture(followers.reports());
  }

  @Override
  public void retire() {}
}
