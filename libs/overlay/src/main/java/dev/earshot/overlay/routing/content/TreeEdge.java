package dev.earshot.overlay.routing.content;

import dev.earshot.overlay.routing.steering.Fingerprint;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.content.Decline;
import dev.earshot.wire.content.Detach;
import dev.earshot.wire.content.TreeFrame;
import java.util.Collection;

/** A link of the tree, as one of its ends holds it. */
record TreeEdge(Peer child, Peer parent, long attempt) {
  TreeFrame.Builder letter() {
    return TreeFrame.newBuilder().setAttempt(attempt);
  }

  TreeFrame detach() {
    return letter().setDetach(Detach.getDefaultInstance()).build();
  }

  TreeFrame decline(Decline decline) {
    return letter().setDecline(decline).build();
  }

  /** Of all that both ends must agree on. Heights cannot agree all around a cycle. */
  long fingerprint(Collection<MemberInterest> summary, int height) {
    long ends = Fingerprint.mix(Fingerprint.of(child.getId(), parent.getId()), attempt);
    long entries = summary.stream().mapToLong(entry -> entry.fingerprint).sum();
    return Fingerprint.mix(Fingerprint.mix(ends, entries), height);
  }
}
