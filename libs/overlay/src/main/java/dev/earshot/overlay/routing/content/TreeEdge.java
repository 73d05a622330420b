package dev.earshot.overlay.routing.content;

import dev.earshot.overlay.routing.steering.Fingerprint;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.content.Decline;
import dev.earshot.wire.content.Detach;
import dev.earshot.wire.content.TreeFrame;
import java.util.Collection;

/**
 * An edge of the tree, as one of its ends sees it.
 *
 * @param attempt the number of the child's attempt to attach, by which both ends ignore late
 *     messages about an earlier edge
 */
record TreeEdge(Peer child, Peer parent, long attempt) {
  TreeFrame.Builder frame() {
    return TreeFrame.newBuilder().setAttempt(attempt);
  }

  TreeFrame detach() {
    return frame().setDetach(Detach.getDefaultInstance()).build();
  }

  TreeFrame decline(Decline decline) {
    return frame().setDecline(decline).build();
  }

  /**
   * Hashes all that both ends must agree on. The height is included because heights cannot agree
   * all the way around a cycle, so a cycle fails the audit.
   */
  long fingerprint(Collection<MemberInterest> summary, int height) {
    long ends = Fingerprint.mix(Fingerprint.of(child.getId(), parent.getId()), attempt);
    long entries = summary.stream().mapToLong(entry -> entry.fingerprint).sum();
    return Fingerprint.mix(Fingerprint.mix(ends, entries), height);
  }
}
