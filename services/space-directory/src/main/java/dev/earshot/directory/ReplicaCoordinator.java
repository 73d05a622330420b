package dev.earshot.directory;

import dev.earshot.wire.directory.FollowRequest;
import dev.earshot.wire.directory.FollowResponse;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * Gives one replica of the space directory a consistent view across all replicas: of the catalogue,
 * of the peers, and of which changes those have applied.
 */
sealed interface ReplicaCoordinator permits SingleReplicaCoordinator, DatabaseReplicaCoordinator {
  /** A snapshot that includes every change stored so far, by any replica. */
  CompletableFuture<SpaceCatalogueSnapshot> current();

  /** Cancel the returned future when the caller goes away. */
  CompletableFuture<FollowResponse> follow(FollowRequest request);

  /**
   * Sends a stored snapshot to the peers. Completes when each has applied it or is gone, or after a
   * time-out.
   */
  CompletableFuture<Void> publish(SpaceCatalogueSnapshot snapshot);

  /** The last report of each peer. */
  CompletableFuture<List<FollowRequest>> reports();

  /** To be called before this replica stops. */
  void retire();
}
