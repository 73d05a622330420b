package dev.earshot.overlay.routing.content;

import dev.earshot.overlay.routing.steering.StructureContext;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.content.Attach;
import dev.earshot.wire.content.Change;
import java.util.LinkedHashSet;
import java.util.Set;

/** One attempt to be a peer's child, and what that parent has been told. */
final class ParentLink {
  final TreeEdge edge;
  private final StructureContext context;
  private Set<MemberInterest> told = Set.of();
  private int toldHeight;
  private boolean accepted;

  /** How many changes are still on their way to the root. */
  private int climbing;

  ParentLink(StructureContext context, Peer parent, long attempt) {
    this.context = context;
    this.edge = new TreeEdge(context.self(), parent, attempt);
  }

  void ask() {
    context.link(edge.parent());
    context.send(edge.parent(), edge.letter().setAttach(Attach.getDefaultInstance()).build());
  }

  void onAccepted() {
    accepted = true;
  }

  boolean isAccepted() {
    return accepted;
  }

  boolean leadsTo(String peerId) {
    return edge.parent().getId().equals(peerId);
  }

  /**
   * Sends what has changed. Even nothing goes up behind a change that is still climbing, as that
   * may be what covers a new member, which is not ready before the root knows.
   */
  void tell(Set<MemberInterest> entries, int height) {
    Change.Builder change = Change.newBuilder().setHeight(height);
    entries.stream().filter(it -> !told.contains(it)).forEach(it -> change.addAdded(it.write()));
    told.stream().filter(it -> !entries.contains(it)).forEach(it -> change.addRemoved(it.write()));
    if (change.getAddedCount() + change.getRemovedCount() > 0) {
      told = new LinkedHashSet<>(entries);
    } else if (height == toldHeight && (climbing == 0 || context.isFlooding())) {
      return;
    }
    toldHeight = height;
    climbing++;
    context.sequence(
        () -> context.send(edge.parent(), edge.letter().setChange(change).build()),
        () -> climbing--);
  }

  long fingerprint() {
    return edge.fingerprint(told, toldHeight);
  }
}
