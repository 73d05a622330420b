package dev.earshot.directory;

import dev.earshot.kit.store.StoreLimit;
import dev.earshot.model.Limit;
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
 * The current edition and the peers that follow it on this replica. Kept in memory only, since
 * peers report again within moments of a restart. Time-outs happen in {@link #tick}.
 */
final class FollowerRegistry {
  static final int MAX_FOLLOWERS = 20_000;

  private static final StoreLimit FOLLOWERS =
      StoreLimit.onTotal("number of peers", MAX_FOLLOWERS, "peers");

  /** Also keeps a list of peers within one gRPC message. */
  private static final StoreLimit REPORTS =
      StoreLimit.onTotal("size of peers' reports", 15 << 20, "bytes");

  private static final StoreLimit REPORT =
      StoreLimit.onRequest("size of a peer's report", 2 << 20, "bytes");

  private final LongSupplier clockMillis;
  private final Map<String, FollowCall> byId = new HashMap<>();
  private final RolloutTracker rollouts = new RolloutTracker();

  /** The latest peers to withdraw, whose last calls may still be on their way. */
  private final Set<String> withdrawn = new LinkedHashSet<>();

  private CatalogueSnapshot edition;
  private long reportBytes;

  FollowerRegistry(CatalogueSnapshot edition, LongSupplier clockMillis) {
    this.edition = edition;
    this.clockMillis = clockMillis;
  }

  synchronized CatalogueSnapshot edition() {
    return edition;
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
    FollowCall previous = byId.get(id);
    if (withdrawn.contains(id) || (previous != null && isOlder(request, previous.report()))) {
      return answerAtOnce(request);
    }
    long now = clockMillis.getAsLong();
    var follower = new FollowCall(request, now);
    admit(id, follower);
    follower.advance(edition, now);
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
   * Sends the edition out, unless a later one has overtaken it. Completes when each present
   * follower has applied it or is gone, or when patience runs out.
   */
  synchronized CompletableFuture<Void> publish(CatalogueSnapshot changed) {
    if (changed.changes() > edition.changes()) {
      edition = changed;
      rollouts.onNewVersion(edition.version());
    }
    tick();
    List<String> behind =
        byId.values().stream()
            .map(FollowCall::report)
            .filter(report -> !report.getAppliedVersion().equals(edition.version()))
            .map(report -> report.getPeer().getId())
            .toList();
    return rollouts.start(edition.version(), behind, clockMillis.getAsLong());
  }

  /**
   * Sends out what the store held at some time after {@code known} was current. That may be an
   * earlier edition, if the store has gone back.
   */
  synchronized void adopt(CatalogueSnapshot known, CatalogueSnapshot stored) {
    if (edition.version().equals(known.version()) || stored.changes() > edition.changes()) {
      edition = stored;
      tick();
    }
  }

  /** Ends every open call, so that its peer calls again. Changes go on waiting for it. */
  synchronized void dismissAll() {
    long now = clockMillis.getAsLong();
    byId.values().forEach(follower -> follower.sendAway(now));
  }

  synchronized List<FollowRequest> reports() {
    return byId.values().stream().map(FollowCall::report).toList();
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
    for (FollowCall follower : List.copyOf(byId.values())) {
      follower.advance(edition, now);
      if (follower.isGone(now)) {
        remove(follower.report().getPeer().getId());
      }
    }
    rollouts.finishDue(now);
  }

  private CompletableFuture<FollowResponse> answerAtOnce(FollowRequest request) {
    return CompletableFuture.completedFuture(FollowCall.response(request, edition));
  }

  private void admit(String id, FollowCall follower) {
    FollowCall previous = byId.get(id);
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
    FollowCall follower = byId.remove(id);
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
    Limit.ID.check(id);
  }
}
