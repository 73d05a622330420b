package dev.earshot.directory;

import com.google.common.collect.Maps;
import com.google.common.collect.Sets;
import dev.earshot.kit.store.Database;
import dev.earshot.kit.store.SqlExecutor;
import dev.earshot.wire.directory.FollowRequest;
import dev.earshot.wire.directory.FollowResponse;
import java.security.SecureRandom;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.LongSupplier;
import java.util.function.Predicate;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * Coordinates replicas through the database that they share, which is their only contact. Each
 * replica holds its own peers' calls open, and copies their reports to the database.
 */
final class DatabaseReplicaCoordinator implements ReplicaCoordinator {
  static final long BEAT_MILLIS = 1_000;

  /**
   * A replica that has lost its database for this long ends its peers' calls, so that they move.
   */
  static final long CUT_OFF_MILLIS = 2_000;

  private static final long RETIRE_MILLIS = 1_000;

  private record Awaited(long changes, long deadlineMillis, CompletableFuture<Void> done) {}

  /** What one exchange told the database, and learned from it. */
  private record Exchange(Map<String, FollowRequest> reports, long changes, long appliedByAll) {}

  private final long self = new SecureRandom().nextLong();
  private final Database database;
  private final CatalogueFollowerRegistry followers;
  private final ToLongFunction<SqlExecutor> storeClock;
  private final LongSupplier ownClock;
  private final Queue<Awaited> awaited = new ConcurrentLinkedQueue<>();
  private final AtomicBoolean exchanging = new AtomicBoolean();
  private volatile @Nullable Exchange last;
  private volatile long lastBeatMillis;
  private volatile boolean retired;

  DatabaseReplicaCoordinator(
      Database database,
      CatalogueFollowerRegistry followers,
      ToLongFunction<SqlExecutor> storeClock,
      LongSupplier ownClock) {
    this.database = database;
    this.followers = followers;
    this.storeClock = storeClock;
    this.ownClock = ownClock;
    this.lastBeatMillis = ownClock.getAsLong();
  }

  @Override
  public CompletableFuture<SpaceCatalogueSnapshot> current() {
    SpaceCatalogueSnapshot known = followers.snapshot();
    return database.read(
        sql -> {
          var table = new SpaceTable(sql);
          if (!table.version().equals(known.version())) {
            followers.adopt(known, table.load());
          }
          return followers.snapshot();
        });
  }

  /** The peer may come from a replica that was ahead, and must not be given an older catalogue. */
  @Override
  public CompletableFuture<FollowResponse> follow(FollowRequest request) {
    var answer = new CompletableFuture<FollowResponse>();
    var unused =
        current()
            .thenCompose(
                snapshot -> {
                  CompletableFuture<FollowResponse> call = followers.follow(request);
                  var unusedLink = answer.whenComplete((response, failure) -> call.cancel(false));
                  return call;
                })
            .whenComplete(
                (response, failure) -> {
                  if (failure == null) {
                    answer.complete(response);
                  } else {
                    answer.completeExceptionally(failure);
                  }
                });
    return answer;
  }

  @Override
  public CompletableFuture<Void> publish(SpaceCatalogueSnapshot snapshot) {
    var change =
        new Awaited(
            snapshot.changes(),
            ownClock.getAsLong() + CatalogueRolloutTracker.TIMEOUT_MILLIS,
            new CompletableFuture<>());
    awaited.add(change);
    return change.done();
  }

  @Override
  public CompletableFuture<List<FollowRequest>> reports() {
    return database.read(sql -> table(sql).reports());
  }

  /**
   * Stops writing reports, so that the calls which this shutdown ends do not look like dead peers.
   */
  @Override
  public void retire() {
    retired = true;
    database
        .write(sql -> table(sql).retire())
        .completeOnTimeout(0, RETIRE_MILLIS, TimeUnit.MILLISECONDS)
        .exceptionally(logged -> 0)
        .join();
  }

  /** Does not block. The database logs its own failures, and the next tick tries again. */
  void tick() {
    long now = ownClock.getAsLong();
    finish(change -> now >= change.deadlineMillis());
    if (!retired && exchanging.compareAndSet(false, true)) {
      var unused = exchange().whenComplete((done, failure) -> exchanging.set(false));
    }
  }

  /** Learns of other replicas' changes, and tells them what is new here. One runs at a time. */
  CompletableFuture<Void> exchange() {
    return current()
        .thenCompose(this::writeState)
        .whenComplete(
            (done, failure) -> {
              if (failure != null) {
                // The commit's outcome may be unknown.
                last = null;
                if (ownClock.getAsLong() - lastBeatMillis >= CUT_OFF_MILLIS) {
                  followers.dismissAll();
                }
              }
            });
  }

  /**
   * Writes this replica's state to the database. The reports are read after the snapshot, so they
   * include every peer that was served an older one.
   */
  private CompletableFuture<Void> writeState(SpaceCatalogueSnapshot snapshot) {
    Map<String, FollowRequest> reports =
        Maps.uniqueIndex(followers.reports(), report -> report.getPeer().getId());
    Exchange before = last;
    List<Awaited> waiting = List.copyOf(awaited);
    long now = ownClock.getAsLong();
    boolean isNews =
        before == null
            || before.changes() != snapshot.changes()
            || !before.reports().equals(reports);
    if (retired || (!isNews && waiting.isEmpty() && now - lastBeatMillis < BEAT_MILLIS)) {
      return CompletableFuture.completedFuture(null);
    }
    return database
        .write(
            sql -> {
              ReplicaTable table = table(sql);
              boolean known = table.beat(snapshot.changes());
              if (known && before != null) {
                table.remove(Sets.difference(before.reports().keySet(), reports.keySet()));
                table.put(
                    Maps.filterEntries(
                            reports,
                            each -> !repeats(each.getValue(), before.reports().get(each.getKey())))
                        .values());
              } else {
                table.removeAll();
                table.put(reports.values());
              }
              return new Exchange(
                  reports, snapshot.changes(), waiting.isEmpty() ? -1 : table.appliedByAll());
            })
        .thenAccept(
            exchange -> {
              last = exchange;
              lastBeatMillis = now;
              finish(change -> change.changes() <= exchange.appliedByAll());
            });
  }

  /**
   * Whether the report need not be written: it is unchanged, and its sequence number shows that the
   * peer has not called another replica in between.
   */
  private static boolean repeats(FollowRequest report, @Nullable FollowRequest earlier) {
    return earlier != null
        && Long.compareUnsigned(report.getSequence() - earlier.getSequence(), 1) <= 0
        && report.toBuilder().setSequence(earlier.getSequence()).build().equals(earlier);
  }

  private void finish(Predicate<Awaited> isOver) {
    for (Awaited change : List.copyOf(awaited)) {
      if (isOver.test(change) && awaited.remove(change)) {
        change.done().complete(null);
      }
    }
  }

  private ReplicaTable table(SqlExecutor sql) {
    return new ReplicaTable(sql, self, storeClock.applyAsLong(sql));
  }
}
