package dev.earshot.directory;

import dev.earshot.wire.directory.FollowRequest;
import dev.earshot.wire.directory.FollowResponse;
import java.util.concurrent.CompletableFuture;

/** A peer's latest {@code Follow} call: a long poll, open until it is answered or cancelled. */
final class CatalogueLongPoll {
  static final long MAX_WAIT_MILLIS = 30_000;

  /** How long a peer has to call again after an answer, before it is considered frozen. */
  static final long CALL_AGAIN_MILLIS = 5_000;

  /** A cancelled call means that the peer has died, unless a new call arrives within this time. */
  static final long REPLACE_MILLIS = 250;

  private final FollowRequest report;
  private final CompletableFuture<FollowResponse> call = new CompletableFuture<>();
  private final long answerAtMillis;
  private long goneAtMillis = Long.MAX_VALUE;

  CatalogueLongPoll(FollowRequest report, long nowMillis) {
    this.report = report;
    this.answerAtMillis =
        nowMillis + Math.min(Integer.toUnsignedLong(report.getWaitMillis()), MAX_WAIT_MILLIS);
  }

  /** The answer to a call that does not wait. */
  static FollowResponse response(FollowRequest request, SpaceCatalogueSnapshot snapshot) {
    return request.getKnownVersion().equals(snapshot.version())
        ? FollowResponse.getDefaultInstance()
        : FollowResponse.newBuilder().setCatalogue(snapshot.catalogue()).build();
  }

  FollowRequest report() {
    return report;
  }

  CompletableFuture<FollowResponse> call() {
    return call;
  }

  /**
   * Answers the call if the catalogue has changed or the wait is over, and detects cancellation.
   */
  void advance(SpaceCatalogueSnapshot snapshot, long nowMillis) {
    if (call.isCancelled()) {
      goneAtMillis = Math.min(goneAtMillis, nowMillis + REPLACE_MILLIS);
    } else if (nowMillis >= answerAtMillis
        || !report.getKnownVersion().equals(snapshot.version())) {
      if (call.complete(response(report, snapshot))) {
        goneAtMillis = nowMillis + CALL_AGAIN_MILLIS;
      }
    }
  }

  /** Ends the call with no catalogue, because the peer no longer listens to it. */
  void dismiss() {
    call.complete(FollowResponse.getDefaultInstance());
  }

  /** Ends the call of a peer that is still listening, and gives it the full time to call again. */
  void askToCallAgain(long nowMillis) {
    dismiss();
    goneAtMillis = nowMillis + CALL_AGAIN_MILLIS;
  }

  boolean isGone(long nowMillis) {
    return nowMillis >= goneAtMillis;
  }
}
