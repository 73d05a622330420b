package dev.earshot.overlay.routing.content;

import dev.earshot.overlay.routing.steering.RoutingStructureContext;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.content.TreeFrame;
import java.util.ArrayDeque;
import java.util.Deque;

/**
 * Remembers the latest messages that ended an edge, and resends those that may have been lost once
 * their receiver is reachable. Otherwise the other end might never learn that the edge is gone.
 */
final class DetachResender {
  /** Forgetting one is safe: if it was lost, the two ends disagree and the audit fails. */
  private static final int MAX_KEPT = 64;

  private static final class Notice {
    final Peer to;
    final TreeFrame message;
    boolean needsResend;

    Notice(Peer to, TreeFrame message) {
      this.to = to;
      this.message = message;
    }
  }

  private final RoutingStructureContext context;
  private final Deque<Notice> kept = new ArrayDeque<>();

  DetachResender(RoutingStructureContext context) {
    this.context = context;
  }

  void send(Peer to, TreeFrame message) {
    keep(to, message);
    context.send(to, message);
  }

  /** Remembers a message without sending it. It goes out only after {@link #onLost}. */
  void keep(Peer to, TreeFrame message) {
    if (kept.size() == MAX_KEPT) {
      kept.removeFirst();
    }
    kept.add(new Notice(to, message));
  }

  void onLost(String peerId) {
    kept.forEach(notice -> notice.needsResend |= notice.to.getId().equals(peerId));
  }

  void resend() {
    for (Notice notice : kept) {
      if (notice.needsResend && context.isUp(notice.to.getId())) {
        notice.needsResend = false;
        context.send(notice.to, notice.message);
      }
    }
  }
}
