package dev.earshot.overlay.topology.content;

import com.google.protobuf.ByteString;
import dev.earshot.overlay.input.Wire;
import dev.earshot.overlay.topology.Cargo;
import dev.earshot.overlay.topology.Declaration;
import dev.earshot.overlay.topology.Fanout;
import dev.earshot.overlay.topology.Placement;
import dev.earshot.overlay.topology.steering.Fingerprint;
import dev.earshot.overlay.topology.steering.Mesh;
import dev.earshot.overlay.topology.steering.Structure;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.content.Change;
import dev.earshot.wire.content.Detach;
import dev.earshot.wire.content.TreeFrame;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A tree in which each peer holds a summary of the members below each child. A wave climbs to the
 * root, and on its way goes down to every child whose summary may select it.
 */
public final class ContentTree implements Structure {
  private record Child(Peer peer, Summary summary) {}

  private static final ByteString DOWN = ByteString.EMPTY;

  private final Mesh mesh;
  private final Summary own = new Summary();
  private final Map<String, Child> children = new LinkedHashMap<>();

  /** Letters that came before this peer had a parent to pass their news to. */
  private final List<Consumer<Runnable>> early = new ArrayList<>();

  /** What the parent holds of this peer. */
  private Summary told = new Summary();

  private @Nullable Peer parent;
  private boolean started;
  private boolean root;

  public ContentTree(Mesh mesh) {
    this.mesh = mesh;
  }

  @Override
  public void declare(List<Declaration> added, List<Declaration> removed) {
    own.apply(added, removed);
    if (started) {
      tellParent();
    } else {
      started = true;
      attach();
      early.forEach(rest -> rest.accept(this::tellParent));
      early.clear();
    }
  }

  @Override
  public void receive(Peer from, ByteString bytes) {
    TreeFrame frame = Wire.parse(TreeFrame.parser(), bytes);
    Child child = children.get(from.getId());
    if (frame == null) {
      return;
    } else if (frame.hasAttach()) {
      child = new Child(from, new Summary());
      children.put(from.getId(), child);
      child.summary().apply(frame.getAttach());
      mesh.link(from);
    } else if (frame.hasChange() && child != null) {
      child.summary().apply(frame.getChange());
    } else {
      mesh.disturb();
      dropChild(from.getId());
    }
    if (started) {
      tellParent();
    } else {
      early.add(mesh.defer());
    }
  }

  @Override
  public void onLost(String peerId) {
    if (isParent(peerId)) {
      leaveParent();
    }
    if (children.containsKey(peerId)) {
      dropChild(peerId);
      tellParent();
    }
  }

  @Override
  public void maintain() {
    if (mesh.isFlooding() && (!isSettled() || !Objects.equals(parent, mesh.elder()))) {
      leaveParent();
      attach();
    }
  }

  @Override
  public boolean steers(Declaration.Kind kind) {
    return true;
  }

  @Override
  public Fanout spread(Cargo cargo, @Nullable ByteString route) {
    if (!isSettled()) {
      return Fanout.BROKEN;
    }
    // On its way up, a wave's route is the id of the child that it came from.
    String sender = route == null ? "" : route.toStringUtf8();
    List<Fanout.Hop> hops = new ArrayList<>();
    if (parent != null && !DOWN.equals(route)) {
      hops.add(new Fanout.Hop(parent, mesh.self().getIdBytes()));
    }
    for (Child child : children.values()) {
      BitSet wanted = child.summary().wanted(cargo);
      if (!wanted.isEmpty() && !child.peer().getId().equals(sender)) {
        hops.add(new Fanout.Hop(child.peer(), DOWN, wanted, false));
      }
    }
    return Fanout.to(hops);
  }

  @Override
  public boolean isSettled() {
    return root || parent != null;
  }

  @Override
  public long balance() {
    long balance = parent != null ? edge(mesh.self(), parent, told) : root ? 1 : 0;
    for (Child child : children.values()) {
      balance -= edge(child.peer(), mesh.self(), child.summary());
    }
    return balance;
  }

  @Override
  public Placement placement() {
    List<Peer> neighbours = new ArrayList<>();
    children.values().forEach(child -> neighbours.add(child.peer()));
    if (parent != null) {
      neighbours.add(parent);
    }
    return new Placement(
        List.of(parent == null ? "root" : "below " + parent.getName()),
        neighbours,
        children.values().stream().mapToInt(child -> child.summary().entries().size()).sum());
  }

  @Override
  public void leave() {
    leaveParent();
  }

  private void attach() {
    parent = mesh.elder();
    root = parent == null;
    told = new Summary();
    if (parent == null) {
      mesh.disturb();
    } else {
      mesh.link(parent);
      mesh.send(parent, TreeFrame.newBuilder().setAttach(news()).build());
    }
  }

  private void leaveParent() {
    Peer former = parent;
    parent = null;
    if (former != null) {
      unlinkIfUnrelated(former.getId());
      if (mesh.isUp(former.getId())) {
        mesh.send(former, TreeFrame.newBuilder().setDetach(Detach.getDefaultInstance()).build());
      }
    }
  }

  private void dropChild(String peerId) {
    children.remove(peerId);
    unlinkIfUnrelated(peerId);
  }

  private void unlinkIfUnrelated(String peerId) {
    if (!isParent(peerId) && !children.containsKey(peerId)) {
      mesh.unlink(peerId);
    }
  }

  private boolean isParent(String peerId) {
    return parent != null && parent.getId().equals(peerId);
  }

  /** Even no news goes up to the root, behind any earlier news that made it none. */
  private void tellParent() {
    if (parent != null) {
      Change news = news();
      if (!mesh.isFlooding() || news.getSerializedSize() > 0) {
        mesh.send(parent, TreeFrame.newBuilder().setChange(news).build());
      }
    }
  }

  private Change news() {
    Set<Declaration> below = new LinkedHashSet<>(own.entries());
    children.values().forEach(child -> below.addAll(child.summary().entries()));
    return told.become(below);
  }

  private static long edge(Peer child, Peer parent, Summary summary) {
    return Fingerprint.mix(Fingerprint.of(child.getId(), parent.getId()), summary.fingerprint());
  }
}
