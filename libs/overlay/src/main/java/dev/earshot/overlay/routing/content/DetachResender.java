package dev.earshot.overlay.routing.content;

import dev.earshot.overlay.routing.steering.StructureContext;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.content.TreeFrame;
import java.util.ArrayDeque;
import java.util.Deque;

/**
 * The last letters that ended an edge. A peer may not notice by itself that it was given up, so one
 * that may be lost is sent again when its receiver can be reached.
 */
final class DetachResender {
  /** If one that is forgotten was lost, the audit notices. */
  private static final int MOST_KEPT = 64;

  private static final class Farewell {
    final Peer to;
    final TreeFrame letter;
    boolean owed;

    Farewell(Peer to, TreeFrame letter) {
      this.to = to;
      this.letter = letter;
    }
  }

  private final StructureContext context;
  private final Deque<Farewell> kept = new ArrayDeque<>();

  DetachResender(StructureContext context) {
    this.context = context;
  }

  void send(Peer to, TreeFrame letter) {
    keep(to, letter);
    context.send(to, letter);
  }

  void keep(Peer to, TreeFrame letter) {
    if (kept.size() == MOST_KEPT) {
      kept.removeFirst();
    }
    kept.add(new Farewell(to, letter));
  }

  void onLost(String peerId) {
    kept.forEach(farewell -> farewell.owed |= farewell.to.getId().equals(peerId));
  }

  void sendOwed() {
    for (Farewell farewell : kept) {
      if (farewell.owed && context.isUp(farewell.to.getId())) {
        farewell.owed = false;
        context.send(farewell.to, farewell.letter);
      }
    }
  }
}
