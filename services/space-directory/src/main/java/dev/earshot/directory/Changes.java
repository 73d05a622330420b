package dev.earshot.directory;

import dev.earshot.kit.store.Database;
import dev.earshot.overlay.input.Refusal;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.function.Function;

/** Stores a change to the catalogue, and sees it through to the peers. */
final class Changes {
  static final int MAX_UNDER_WAY = 256;

  private final Database database;
  private final Followers followers;
  private final Semaphore places = new Semaphore(MAX_UNDER_WAY);

  Changes(Database database, Followers followers) {
    this.database = database;
    this.followers = followers;
  }

  /** Cancelling the returned future does not stop the change. */
  CompletableFuture<Edition> make(Function<SpaceTable, Edition> change) {
    if (!places.tryAcquire()) {
      throw new Refusal(
          Refusal.Kind.EXHAUSTED,
          "the space directory has its limit of " + MAX_UNDER_WAY + " changes under way");
    }
    return database
        .write(sql -> change.apply(new SpaceTable(sql)))
        .thenCompose(edition -> followers.publish(edition).thenApply(applied -> edition))
        .whenComplete((edition, failure) -> places.release())
        .copy();
  }
}
