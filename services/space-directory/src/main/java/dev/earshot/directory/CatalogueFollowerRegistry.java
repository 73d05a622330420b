package dev.earshot.directory;

import dev.earshot.kit.store.StoreLimit;
import dev.earshot.model.InputLimit;
import dev.earshot.model.Refusal;
import dev.earshot.v1.PeerInfo;
import dev.earshot.v1.Space;
import dev.earshot.wire.directory.FollowRequest;
import dev.earshot.wire.directory.FollowResponse;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.LongSupplier;

/**
 * The peers that follow the catalogue on this replica, and the snapshot that they are served. It is
 * kept in memory only, since peers call again within moments of a restart. Time-outs happen in
 * {@link #tick}.
 */
final class CatalogueFollowerRegistry {
  static final int MAX_FOLLOWERS = 20_000;

  private static final StoreLimit FOLLOWERS =
      StoreLimit.onTotal("number of peers", MAX_FOLLOWERS, "peers");

  /** Also keeps a list of peers within one gRPC message. */
  private static final StoreLimit REPORTS =
      StoreLimit.onTotal("size of peers' reports", 15 << 20, "bytes");

  private static final StoreLimit REPORT =
      StoreLimit.onRequest("size of a peer's report", 2 << 20, "bytes");

  private final LongSupplier clockMillis;
  private final Map<String, CatalogueLongPoll> byId = new HashMap<>();
  private final CatalogueRolloutTracker rollouts = new CatalogueRolloutTracker();

  /** The latest peers to withdraw, whose last calls may still be on their way. */
  private final Set<String> withdrawn = new LinkedHashSet<>();

  private SpaceCatalogueSnapshot snapshot;
  private long reportBytes;

  CatalogueFollowerRegistry(SpaceCatalogueSnapshot snapshot, LongSupplier clockMillis) {
    this.snapshot = snapshot;
    this.clockMillis = clockMillis;
  }

  synchronized SpaceCatalogueSnapshot snapshot() {
    return snapshot;
  }

  synchronized int size() {
    return byId.size();
  }

  /** Cancel the returned future when the caller goes away. */
  synchronized CompletableFuture<FollowResponse> follow(FollowRequest request) {
    if (!request.hasPeer() && request.getWaitMillis() == 0) {
      return answerAtOnce(request);
    }
    String id = request.getPeer().getId();
    checkId(id);
    REPORT.check(request.getSerializedSize());
    CatalogueLongPoll previous = byId.get(id);
    if (withdrawn.contains(id) || (previous != null && isOlder(request, previous.report()))) {
      return answerAtOnce(request);
    }
    long now = clockMillis.getAsLong();
    var follower = new CatalogueLongPoll(request, now);
    admit(id, follower);
    follower.advance(snapshot, now);
    rollouts.onApplied(id, request.getAppliedVersion());
    rollouts.finishDue(now);
    return follower.call();
  }

  synchronized void withdraw(String id) {
    checkId(id);
    withdrawn.add(id);
    if (withdrawn.size() > MAX_FOLLOWERS) {
      withdrawn.remove(withdrawn.iterator().next());
    }
    remove(id);
    rollouts.finishDue(clockMillis.getAsLong());
  }

  /**
   * Sends the snapshot to the followers, unless a later one has been sent. Completes when each
   * current follower has applied it or is gone, or after a time-out.
   */
  synchronized CompletableFuture<Void> publish(SpaceCatalogueSnapshot changed) {
    if (changed.changes() > snapshot.changes()) {
      snapshot = changed;
      rollouts.onNewVersion(snapshot.version());
    }
    tick();
    List<String> behind =
        byId.values().stream()
            .map(CatalogueLongPoll::report)
            .filter(report -> !report.getAppliedVersion().equals(snapshot.version()))
            .map(report -> report.getPeer().getId())
            .toList();
    return rollouts.start(snapshot.version(), behind, clockMillis.getAsLong());
  }

  /**
   * Serves a snapshot that was read from the store after {@code known} was current. It may be older
   * than {@code known}, if the store was restored from a backup.
   */
  synchronized void adopt(SpaceCatalogueSnapshot known, SpaceCatalogueSnapshot stored) {
    if (snapshot.version().equals(known.version()) || stored.changes() > snapshot.changes()) {
      snapshot = stored;
      tick();
    }
  }

  /** Ends every open call, so that its peer calls again. Rollouts keep waiting for those peers. */
  synchronized void dismissAll() {
    long now = clockMillis.getAsLong();
    byId.values().forEach(follower -> follower.askToCallAgain(now));
  }

  synchronized List<FollowRequest> reports() {
    return byId.values().stream().map(CatalogueLongPoll::report).toList();
  }

  static List<PeerInfo> peersIn(Space space, List<FollowRequest> reports) {
    return reports.stream()
        .filter(report -> report.getSpacesList().contains(space.getName()))
        .map(FollowRequest::getPeer)
        .sorted(Comparator.comparing(PeerInfo::getName).thenComparing(PeerInfo::getId))
        .toList();
  }

  synchronized void tick() {
    long now = clockMillis.getAsLong();
    for (CatalogueLongPoll follower : List.copyOf(byId.values())) {
      follower.advance(snapshot, now);
      if (follower.isGone(now)) {
        remove(follower.report().getPeer().getId());
      }
    }
    rollouts.finishDue(now);
  }

  private CompletableFuture<FollowResponse> answerAtOnce(FollowRequest request) {
    return CompletableFuture.completedFuture(CatalogueLongPoll.response(request, snapshot));
  }

  private void admit(String id, CatalogueLongPoll follower) {
    CatalogueLongPoll previous = byId.get(id);
    long freedBytes = previous == null ? 0 : previous.report().getSerializedSize();
    long totalBytes = reportBytes - freedBytes + follower.report().getSerializedSize();
    REPORTS.check(totalBytes);
    if (previous == null) {
      FOLLOWERS.check(byId.size() + 1L);
    } else {
      previous.dismiss();
    }
    byId.put(id, follower);
    reportBytes = totalBytes;
  }

  private void remove(String id) {
    CatalogueLongPoll follower = byId.remove(id);
    if (follower != null) {
      follower.dismiss();
      reportBytes -= follower.report().getSerializedSize();
      rollouts.onGone(id);
    }
  }

  private static boolean isOlder(FollowRequest request, FollowRequest other) {
    return Long.compareUnsigned(request.getSequence(), other.getSequence()) < 0;
  }

  private static void checkId(String id) {
    if (id.isEmpty()) {
      throw Refusal.invalid("the request has no peer id");
    }
    InputLimit.ID.check(id);
  }
}
