package dev.earshot.overlay.topology.content;

import dev.earshot.overlay.topology.steering.Mesh;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.content.TreeFrame;
import java.util.ArrayDeque;
import java.util.Deque;

/**
 * Letters that end an edge, held until the other end can be reached. A peer that was paused may not
 * notice by itself that it was given up.
 */
final class Farewells {
  /** Most are for peers that never return. If one is missed, the audit notices. */
  private static final int MOST_HELD = 64;

  private record Farewell(Peer to, TreeFrame letter) {}

  private final Mesh mesh;
  private final Deque<Farewell> held = new ArrayDeque<>();

  Farewells(Mesh mesh) {
    this.mesh = mesh;
  }

  void add(Peer to, TreeFrame.Builder letter) {
    if (held.size() == MOST_HELD) {
      held.removeFirst();
    }
    held.add(new Farewell(to, letter.build()));
    sendDue();
  }

  void sendDue() {
    for (var each = held.iterator(); each.hasNext(); ) {
      Farewell farewell = each.next();
      if (mesh.isUp(farewell.to().getId())) {
        each.remove();
        mesh.send(farewell.to(), farewell.letter());
      }
    }
  }
}
