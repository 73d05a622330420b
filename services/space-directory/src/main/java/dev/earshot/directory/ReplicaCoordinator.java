package dev.earshot.directory;

import dev.earshot.wire.directory.FollowRequest;
import dev.earshot.wire.directory.FollowResponse;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** What must hold across all replicas of the directory, as seen from one of them. */
sealed interface ReplicaCoordinator permits SingleReplicaCoordinator, DatabaseReplicaCoordinator {
  /** Holds every change that has been stored so far. */
  CompletableFuture<CatalogueSnapshot> current();

  /** Cancel the returned future when the caller goes away. */
  CompletableFuture<FollowResponse> follow(FollowRequest request);

  /**
   * Sends out an edition that has been stored. Completes when each peer has applied it or is gone,
   * or when patience runs out.
   */
  CompletableFuture<Void> publish(CatalogueSnapshot edition);

  /** The last report of each peer. */
  CompletableFuture<List<FollowRequest>> reports();

  /** To be called before this replica stops. */
  void retire();
}
