package dev.earshot.overlay.topology.content;

import com.google.protobuf.ByteString;
import dev.earshot.overlay.input.Refusal;
import dev.earshot.overlay.input.Wire;
import dev.earshot.overlay.topology.Cargo;
import dev.earshot.overlay.topology.Declaration;
import dev.earshot.overlay.topology.Fanout;
import dev.earshot.overlay.topology.Placement;
import dev.earshot.overlay.topology.steering.Deferrals;
import dev.earshot.overlay.topology.steering.Mesh;
import dev.earshot.overlay.topology.steering.Structure;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.content.Accept;
import dev.earshot.wire.content.Change;
import dev.earshot.wire.content.Decline;
import dev.earshot.wire.content.TreeFrame;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A tree in which each peer holds a summary of the members below each child. A wave climbs to the
 * root, and on its way goes down to every child whose summary may select it.
 *
 * <p>A peer attaches to its elder in the backbone. An elder without room passes it down to a child.
 */
final class ContentTree implements Structure {
  /** Heights only get here by chasing each other around a cycle, which a repair can close. */
  private static final int CYCLE_HEIGHT = 64;

  private static final ByteString DOWN = ByteString.EMPTY;

  private static final class Child {
    final Edge edge;
    final Summary summary = new Summary();
    int height;

    Child(Edge edge) {
      this.edge = edge;
    }
  }

  private final Mesh mesh;
  private final int mostChildren;
  private final Cover cover;
  private final Farewells farewells;
  private final Map<String, Child> children = new LinkedHashMap<>();

  /** Work that came before this peer had a parent to pass its news to. */
  private final Deferrals early;

  /** Whom this peer asked first, when it last looked for a parent. */
  private @Nullable Peer elder;

  private @Nullable Uplink uplink;
  private long attempts;
  private boolean started;
  private boolean root;

  ContentTree(Mesh mesh, ContentSettings settings) {
    this.mesh = mesh;
    this.mostChildren = settings.links() - 1;
    this.cover = new Cover(settings);
    this.farewells = new Farewells(mesh);
    this.early = new Deferrals(mesh);
  }

  @Override
  public void declare(List<Declaration> added, List<Declaration> removed) {
    cover.apply(
        added.stream().map(Interest::of).toList(), removed.stream().map(Interest::of).toList());
    if (started) {
      tellParent();
    } else {
      started = true;
      attach();
    }
  }

  @Override
  public void receive(Peer from, ByteString bytes) {
    TreeFrame frame = Wire.parse(TreeFrame.parser(), bytes);
    if (frame == null) {
      mesh.disturb();
    } else if (frame.hasAccept() || frame.hasDecline()) {
      onAnswer(frame);
    } else if (frame.hasAttach()) {
      onAttach(new Edge(from, mesh.self(), frame.getAttempt()));
    } else {
      onChildsLetter(from, frame);
    }
  }

  @Override
  public void onLost(String peerId) {
    if (uplink != null && uplink.leadsTo(peerId)) {
      farewells.keep(uplink.edge.parent(), uplink.edge.detach());
      dropParent();
    }
    Child child = children.get(peerId);
    if (child != null) {
      farewells.keep(child.edge.child(), child.edge.decline(Decline.getDefaultInstance()));
      dropChild(child);
    }
    farewells.onLost(peerId);
  }

  @Override
  public void maintain() {
    if (!mesh.isFlooding()) {
      return;
    }
    farewells.sendOwed();
    // Elders alone form no cycle, so one of its peers was passed down.
    boolean closesCycle =
        height() == CYCLE_HEIGHT && isAttached() && !Objects.equals(parent(), elder);
    if ((uplink == null && !root) || closesCycle || !Objects.equals(elder, mesh.elder())) {
      leave();
      attach();
    }
    early.resume(this::tellParent);
  }

  @Override
  public boolean steers(Declaration.Kind kind) {
    return true;
  }

  @Override
  public Fanout spread(Cargo cargo, @Nullable ByteString route) {
    if (!isAttached()) {
      return Fanout.BROKEN;
    }
    // On its way up, a wave's route is the id of the child that it came from.
    String sender = route == null ? "" : route.toStringUtf8();
    List<Fanout.Hop> hops = new ArrayList<>();
    if (uplink != null && !DOWN.equals(route)) {
      hops.add(new Fanout.Hop(uplink.edge.parent(), mesh.self().getIdBytes()));
    }
    children.forEach(
        (id, child) -> {
          BitSet wanted = id.equals(sender) ? new BitSet() : child.summary.wanted(cargo);
          if (!wanted.isEmpty()) {
            hops.add(new Fanout.Hop(child.edge.child(), DOWN, wanted, false));
          }
        });
    return Fanout.to(hops);
  }

  @Override
  public boolean isSettled() {
    return isAttached() && height() < CYCLE_HEIGHT;
  }

  @Override
  public long balance() {
    long balance = uplink != null ? uplink.fingerprint() : root ? 1 : 0;
    for (Child child : children.values()) {
      balance -= child.edge.fingerprint(child.summary.entries(), child.height);
    }
    return balance;
  }

  @Override
  public Placement placement() {
    List<Peer> neighbours = new ArrayList<>();
    children.values().forEach(child -> neighbours.add(child.edge.child()));
    List<String> positions = root ? List.of("root") : List.of();
    if (uplink != null) {
      neighbours.add(uplink.edge.parent());
      positions = List.of("below " + uplink.edge.parent().getName());
    }
    return new Placement(
        positions,
        neighbours,
        children.values().stream().mapToInt(child -> child.summary.entries().size()).sum());
  }

  @Override
  public void leave() {
    if (uplink != null) {
      farewells.send(uplink.edge.parent(), uplink.edge.detach());
      dropParent();
    }
  }

  private void attach() {
    elder = mesh.elder();
    root = elder == null;
    if (elder == null) {
      // Another peer may take itself for the root still.
      mesh.disturb();
      early.resume(this::tellParent);
    } else {
      ask(elder);
    }
  }

  private void ask(Peer parent) {
    uplink = new Uplink(mesh, parent, ++attempts);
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
      mesh.disturb();
      dropParent();
    }
  }

  private void onAttach(Edge edge) {
    Child former = children.get(edge.child().getId());
    if (former != null) {
      dropChild(former);
    }
    if (children.size() < mostChildren) {
      children.put(edge.child().getId(), new Child(edge));
      mesh.link(edge.child());
      mesh.send(edge.child(), edge.letter().setAccept(Accept.getDefaultInstance()).build());
    } else {
      mesh.send(
          edge.child(), edge.decline(Decline.newBuilder().setInstead(shallowestChild()).build()));
    }
  }

  /** Any of them, so that peers which come together do not all go the same way. */
  private Peer shallowestChild() {
    int least = children.values().stream().mapToInt(child -> child.height).min().orElseThrow();
    List<Child> shallowest = children.values().stream().filter(it -> it.height == least).toList();
    return shallowest.get(mesh.random().nextInt(shallowest.size())).edge.child();
  }

  private void onChildsLetter(Peer from, TreeFrame frame) {
    Child child = children.get(from.getId());
    if (child != null && child.edge.attempt() == frame.getAttempt()) {
      if (frame.hasChange()) {
        onChange(child, frame.getChange());
      } else {
        dropChild(child);
      }
    } else if (frame.hasChange()) {
      mesh.disturb();
      mesh.send(from, frame.toBuilder().setDecline(Decline.getDefaultInstance()).build());
    }
  }

  private void onChange(Child child, Change change) {
    List<Interest> added;
    List<Interest> removed;
    try {
      added = change.getAddedList().stream().map(Interest::read).toList();
      removed = change.getRemovedList().stream().map(Interest::read).toList();
    } catch (Refusal unreadable) {
      // The edge no longer balances, so waves flood.
      mesh.disturb();
      return;
    }
    child.height = change.getHeight();
    cover.apply(
        added.stream().filter(child.summary::add).toList(),
        removed.stream().filter(child.summary::remove).toList());
    tellParent();
  }

  private void dropChild(Child child) {
    mesh.disturb();
    children.remove(child.edge.child().getId());
    unlinkIfUnrelated(child.edge.child());
    cover.apply(List.of(), child.summary.entries());
    tellParent();
  }

  private void dropParent() {
    Peer former = parent();
    uplink = null;
    if (former != null) {
      unlinkIfUnrelated(former);
    }
  }

  private void unlinkIfUnrelated(Peer peer) {
    if (!peer.equals(parent()) && !children.containsKey(peer.getId())) {
      mesh.unlink(peer.getId());
    }
  }

  private void tellParent() {
    if (uplink != null && uplink.isAccepted()) {
      uplink.tell(cover.entries(), height());
    } else if (!started || (!root && !mesh.isFlooding())) {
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
    int below = children.values().stream().mapToInt(child -> child.height).max().orElse(0);
    return Math.min(CYCLE_HEIGHT, below + 1);
  }
}
