package dev.earshot.overlay.routing.content;

import dev.earshot.overlay.routing.steering.RoutingStructureContext;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.content.Attach;
import dev.earshot.wire.content.Change;
import java.util.LinkedHashSet;
import java.util.Set;

/** One attempt to attach to a parent, and the summary that this parent has been sent so far. */
final class ParentLink {
  final TreeEdge edge;
  private final RoutingStructureContext context;
  private Set<MemberInterest> told = Set.of();
  private int toldHeight;
  private boolean accepted;

  /** How many changes are still on their way to the root. */
  private int changesInFlight;

  ParentLink(RoutingStructureContext context, Peer parent, long attempt) {
    this.context = context;
    this.edge = new TreeEdge(context.self(), parent, attempt);
  }

  void requestAttach() {
    context.link(edge.parent());
    context.send(edge.parent(), edge.frame().setAttach(Attach.getDefaultInstance()).build());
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
   * Sends the difference from what the parent was last told.
   *
   * <p>While an earlier change is still on its way to the root, even an empty change is sent after
   * it. The earlier one may be what covers a new member, and that member must not become ready
   * before the root can route to it.
   */
  void tell(Set<MemberInterest> entries, int height) {
    Change.Builder change = Change.newBuilder().setHeight(height);
    entries.stream().filter(it -> !told.contains(it)).forEach(it -> change.addAdded(it.write()));
    told.stream().filter(it -> !entries.contains(it)).forEach(it -> change.addRemoved(it.write()));
    if (change.getAddedCount() + change.getRemovedCount() > 0) {
      told = new LinkedHashSet<>(entries);
    } else if (height == toldHeight && (changesInFlight == 0 || context.isFlooding())) {
      return;
    }
    toldHeight = height;
    changesInFlight++;
    context.sequence(
        () -> context.send(edge.parent(), edge.frame().setChange(change).build()),
        () -> changesInFlight--);
  }

  long fingerprint() {
    return edge.fingerprint(told, toldHeight);
  }
}
