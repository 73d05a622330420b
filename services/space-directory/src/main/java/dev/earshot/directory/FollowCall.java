package dev.earshot.directory;

import dev.earshot.wire.directory.FollowRequest;
import dev.earshot.wire.directory.FollowResponse;
import java.util.concurrent.CompletableFuture;

/** A peer's newest Follow call, which is open until it is answered or cancelled. */
final class FollowCall {
  static final long MAX_WAIT_MILLIS = 30_000;

  /** How long a peer has to call again after an answer. One that does not is taken for frozen. */
  static final long CALL_AGAIN_MILLIS = 5_000;

  /** A cancelled call means a dead peer, unless the call that replaces it is just behind. */
  static final long REPLACE_MILLIS = 250;

  private final FollowRequest report;
  private final CompletableFuture<FollowResponse> call = new CompletableFuture<>();
  private final long answerAtMillis;
  private long goneAtMillis = Long.MAX_VALUE;

  FollowCall(FollowRequest report, long nowMillis) {
    this.report = report;
    this.answerAtMillis =
        nowMillis + Math.min(Integer.toUnsignedLong(report.getWaitMillis()), MAX_WAIT_MILLIS);
  }

  /** The answer to a call that does not wait. */
  static FollowResponse response(FollowRequest request, CatalogueSnapshot edition) {
    return request.getKnownVersion().equals(edition.version())
        ? FollowResponse.getDefaultInstance()
        : FollowResponse.newBuilder().setCatalogue(edition.catalogue()).build();
  }

  FollowRequest report() {
    return report;
  }

  CompletableFuture<FollowResponse> call() {
    return call;
  }

  /** Answers if there is news or the wait is over, and notices a cancellation. */
  void advance(CatalogueSnapshot edition, long nowMillis) {
    if (call.isCancelled()) {
      goneAtMillis = Math.min(goneAtMillis, nowMillis + REPLACE_MILLIS);
    } else if (nowMillis >= answerAtMillis || !report.getKnownVersion().equals(edition.version())) {
      if (call.complete(response(report, edition))) {
        goneAtMillis = nowMillis + CALL_AGAIN_MILLIS;
      }
    }
  }

  /** Ends the call with no catalogue, because the peer no longer listens to it. */
  void dismiss() {
    call.complete(FollowResponse.getDefaultInstance());
  }

  /** Like {@link #dismiss}, for a peer that listens. Its time to call again starts anew. */
  void sendAway(long nowMillis) {
    dismiss();
    goneAtMillis = nowMillis + CALL_AGAIN_MILLIS;
  }

  boolean isGone(long nowMillis) {
    return nowMillis >= goneAtMillis;
  }
}
