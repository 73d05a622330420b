package dev.earshot.overlay.routing.content;

import com.google.protobuf.ByteString;
import dev.earshot.model.ProtobufParser;
import dev.earshot.overlay.membership.Fanout;
import dev.earshot.overlay.membership.PeerPlacement;
import dev.earshot.overlay.routing.MemberDeclaration;
import dev.earshot.overlay.routing.SteeredContent;
import dev.earshot.overlay.routing.steering.DeferredWork;
import dev.earshot.overlay.routing.steering.Structure;
import dev.earshot.overlay.routing.steering.StructureContext;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.content.TreeFrame;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A tree in which each peer holds a summary of the members below each child. A wave climbs to the
 * root, and on its way goes down to every child whose summary may select it.
 *
 * <p>A peer attaches to its elder in the backbone. An elder without room passes it down to a child.
 */
final class ContentTree implements Structure, ChildTable.Listener {
  /** Heights only get here by chasing each other around a cycle, which a repair can close. */
  private static final int CYCLE_HEIGHT = 64;

  private final StructureContext context;
  private final CoveringSet cover;
  private final DetachResender farewells;
  private final ChildTable children;

  /** Work that came before this peer had a parent to pass its news to. */
  private final DeferredWork early;

  /** Whom this peer asked first, when it last looked for a parent. */
  private @Nullable Peer elder;

  private @Nullable ParentLink uplink;
  private long attempts;
  private boolean started;
  private boolean root;

  ContentTree(StructureContext context, ContentSettings settings) {
    this.context = context;
    this.cover = new CoveringSet(settings);
    this.farewells = new DetachResender(context);
    this.children = new ChildTable(context, settings.links() - 1, cover, farewells, this);
    this.early = new DeferredWork(context);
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
      children.onLetter(from, frame);
    }
  }

  @Override
  public void onLost(String peerId) {
    if (uplink != null && uplink.leadsTo(peerId)) {
      farewells.keep(uplink.edge.parent(), uplink.edge.detach());
      dropParent();
    }
    children.onLost(peerId);
    farewells.onLost(peerId);
  }

  @Override
  public void maintain() {
    if (!context.isFlooding()) {
      return;
    }
    farewells.sendOwed();
    // Elders alone form no cycle, so one of its peers was passed down.
    boolean closesCycle =
        height() == CYCLE_HEIGHT && isAttached() && !Objects.equals(parent(), elder);
    if ((uplink == null && !root)
        || closesCycle
        || !Objects.equals(elder, context.backboneParent())) {
      leave();
      attach();
    }
    early.resume(this::tellParent);
  }

  @Override
  public boolean steers(MemberDeclaration.Kind kind) {
    return true;
  }

  @Override
  public Fanout spread(SteeredContent content, @Nullable ByteString route) {
    if (!isAttached()) {
      return Fanout.BROKEN;
    }
    // On its way up, a wave's route is the id of the child that it came from.
    String sender = route == null ? "" : route.toStringUtf8();
    List<Fanout.Hop> hops = new ArrayList<>();
    if (uplink != null && !ChildTable.DOWN.equals(route)) {
      hops.add(new Fanout.Hop(uplink.edge.parent(), context.self().getIdBytes()));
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
    long own = uplink != null ? uplink.fingerprint() : root ? 1 : 0;
    return own - children.fingerprint();
  }

  @Override
  public PeerPlacement placement() {
    List<Peer> neighbours = new ArrayList<>(children.peers());
    List<String> positions = root ? List.of("root") : List.of();
    if (uplink != null) {
      neighbours.add(uplink.edge.parent());
      positions = List.of("below " + uplink.edge.parent().getName());
    }
    return new PeerPlacement(positions, neighbours, children.entries());
  }

  @Override
  public void leave() {
    if (uplink != null) {
      farewells.send(uplink.edge.parent(), uplink.edge.detach());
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
    elder = context.backboneParent();
    root = elder == null;
    if (elder == null) {
      // Another peer may take itself for the root still.
      context.suspendSteering();
      early.resume(this::tellParent);
    } else {
      ask(elder);
    }
  }

  private void ask(Peer parent) {
    uplink = new ParentLink(context, parent, ++attempts);
    uplink.ask();
  }

  private void onAnswer(TreeFrame answer) {
    if (uplink == null || uplink.edge.attempt() != answer.getAttempt()) {
      return;
    }
    if (answer.hasAccept()) {
      uplink.onAccepted();
      tellParent();
      early.resume(this::tellParent);
    } else if (answer.getDecline().hasInstead()) {
      dropParent();
      ask(answer.getDecline().getInstead());
    } else {
      context.suspendSteering();
      dropParent();
    }
  }

  private void dropParent() {
    Peer former = parent();
    uplink = null;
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
    if (uplink != null && uplink.isAccepted()) {
      uplink.tell(cover.entries(), height());
    } else if (!started || (!root && !context.isFlooding())) {
      early.add();
    }
  }

  private boolean isAttached() {
    return root || (uplink != null && uplink.isAccepted());
  }

  private @Nullable Peer parent() {
    return uplink == null ? null : uplink.edge.parent();
  }

  private int height() {
    return Math.min(CYCLE_HEIGHT, children.height() + 1);
  }
}
