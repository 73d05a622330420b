package dev.earshot.overlay.routing.content;

import com.google.protobuf.ByteString;
import dev.earshot.model.ProtobufParser;
import dev.earshot.overlay.membership.Fanout;
import dev.earshot.overlay.membership.PeerTopologyReport;
import dev.earshot.overlay.routing.MemberDeclaration;
import dev.earshot.overlay.routing.RoutingFields;
import dev.earshot.overlay.routing.steering.RoutingStructure;
import dev.earshot.overlay.routing.steering.RoutingStructureContext;
import dev.earshot.overlay.routing.steering.WorkAwaitingJoin;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.content.TreeFrame;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * One peer's part of a tree in which each peer holds a summary of the members below each child. A
 * wave climbs to the root, and on its way goes down to every child whose summary may select it.
 *
 * <p>A peer asks its parent in the backbone to be its parent here too. A peer that has no room
 * redirects it to one of its own children.
 */
final class ContentTree implements RoutingStructure, ChildTable.Listener {
  /**
   * A repair can close a cycle, around which heights count to infinity. No real tree is this tall.
   */
  private static final int CYCLE_HEIGHT = 64;

  private final RoutingStructureContext context;
  private final CoveringSet cover;
  private final DetachResender detachResender;
  private final ChildTable children;

  /** Changes that came before this peer had a parent. They stay pending until it has been told. */
  private final WorkAwaitingJoin deferred;

  /**
   * The backbone parent at the time when this peer last attached. A change calls for a new attach.
   */
  private @Nullable Peer backboneParent;

  private @Nullable ParentLink parentLink;
  private long attempts;
  private boolean started;
  private boolean root;

  ContentTree(RoutingStructureContext context, ContentSettings settings) {
    this.context = context;
    this.cover = new CoveringSet(settings);
    this.detachResender = new DetachResender(context);
    this.children = new ChildTable(context, settings.links() - 1, cover, detachResender, this);
    this.deferred = new WorkAwaitingJoin(context);
  }

  @Override
  public void declare(List<MemberDeclaration> added, List<MemberDeclaration> removed) {
    cover.apply(
        added.stream().map(MemberInterest::of).toList(),
        removed.stream().map(MemberInterest::of).toList());
    if (started) {
      tellParent();
    } else {
      started = true;
      attach();
    }
  }

  @Override
  public void receive(Peer from, ByteString bytes) {
    TreeFrame frame = ProtobufParser.parse(TreeFrame.parser(), bytes);
    if (frame == null) {
      context.suspendSteering();
    } else if (frame.hasAccept() || frame.hasDecline()) {
      onAnswer(frame);
    } else if (frame.hasAttach()) {
      children.onAttach(new TreeEdge(from, context.self(), frame.getAttempt()));
    } else {
      children.onChildMessage(from, frame);
    }
  }

  @Override
  public void onLost(String peerId) {
    if (parentLink != null && parentLink.leadsTo(peerId)) {
      detachResender.keep(parentLink.edge.parent(), parentLink.edge.detach());
      dropParent();
    }
    children.onLost(peerId);
    detachResender.onLost(peerId);
  }

  @Override
  public void maintain() {
    if (!context.isFlooding()) {
      return;
    }
    detachResender.resend();
    // The backbone's tree has no cycle, so a cycle contains a redirected peer. That peer breaks it.
    boolean closesCycle =
        height() == CYCLE_HEIGHT && isAttached() && !Objects.equals(parent(), backboneParent);
    if ((parentLink == null && !root)
        || closesCycle
        || !Objects.equals(backboneParent, context.backboneParent())) {
      leave();
      attach();
    }
    deferred.resume(this::tellParent);
  }

  @Override
  public boolean steers(MemberDeclaration.Kind kind) {
    return true;
  }

  @Override
  public Fanout spread(RoutingFields content, @Nullable ByteString route) {
    if (!isAttached()) {
      return Fanout.BROKEN;
    }
    // On its way up, a wave's route is the id of the child that it came from.
    String sender = route == null ? "" : route.toStringUtf8();
    List<Fanout.Hop> hops = new ArrayList<>();
    if (parentLink != null && !ChildTable.DOWN.equals(route)) {
      hops.add(new Fanout.Hop(parentLink.edge.parent(), context.self().getIdBytes()));
    }
    children.addHops(content, sender, hops);
    return Fanout.to(hops);
  }

  @Override
  public boolean isSettled() {
    return isAttached() && height() < CYCLE_HEIGHT;
  }

  @Override
  public long balance() {
    long own = parentLink != null ? parentLink.fingerprint() : root ? 1 : 0;
    return own - children.fingerprint();
  }

  @Override
  public PeerTopologyReport placement() {
    List<Peer> neighbours = new ArrayList<>(children.peers());
    List<String> positions = root ? List.of("root") : List.of();
    if (parentLink != null) {
      neighbours.add(parentLink.edge.parent());
      positions = List.of("below " + parentLink.edge.parent().getName());
    }
    return new PeerTopologyReport(positions, neighbours, children.entries());
  }

  @Override
  public void leave() {
    if (parentLink != null) {
      detachResender.send(parentLink.edge.parent(), parentLink.edge.detach());
      dropParent();
    }
  }

  @Override
  public void dropped(Peer child) {
    unlinkIfUnrelated(child);
  }

  @Override
  public void changed() {
    tellParent();
  }

  private void attach() {
    backboneParent = context.backboneParent();
    root = backboneParent == null;
    if (backboneParent == null) {
      // Another peer may still act as the root. Flood until an audit shows that there is only one.
      context.suspendSteering();
      deferred.resume(this::tellParent);
    } else {
      attachTo(backboneParent);
    }
  }

  private void attachTo(Peer parent) {
    parentLink = new ParentLink(context, parent, ++attempts);
    parentLink.requestAttach();
  }

  private void onAnswer(TreeFrame answer) {
    if (parentLink == null || parentLink.edge.attempt() != answer.getAttempt()) {
      return;
    }
    if (answer.hasAccept()) {
      parentLink.onAccepted();
      tellParent();
      deferred.resume(this::tellParent);
    } else if (answer.getDecline().hasInstead()) {
      dropParent();
      attachTo(answer.getDecline().getInstead());
    } else {
      context.suspendSteering();
      dropParent();
    }
  }

  private void dropParent() {
    Peer former = parent();
    parentLink = null;
    if (former != null) {
      unlinkIfUnrelated(former);
    }
  }

  private void unlinkIfUnrelated(Peer peer) {
    if (!peer.equals(parent()) && !children.contains(peer.getId())) {
      context.unlink(peer.getId());
    }
  }

  private void tellParent() {
    if (parentLink != null && parentLink.isAccepted()) {
      parentLink.tell(cover.entries(), height());
    } else if (!started || (!root && !context.isFlooding())) {
      // A new member is not ready until the root can route to it, so its declaration must wait.
      deferred.add();
    }
  }

  private boolean isAttached() {
    return root || (parentLink != null && parentLink.isAccepted());
  }

  private @Nullable Peer parent() {
    return parentLink == null ? null : parentLink.edge.parent();
  }

  private int height() {
    return Math.min(CYCLE_HEIGHT, children.height() + 1);
  }
}
