package dev.earshot.overlay.topology.gossip;

import dev.earshot.overlay.topology.steering.Fingerprint;
import dev.earshot.overlay.topology.steering.Mesh;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.gossip.GroupFrame;
import dev.earshot.wire.gossip.Join;
import dev.earshot.wire.gossip.Place;
import dev.earshot.wire.gossip.Seek;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One member's part of the tree that spans its group, under the group's head. The tree carries the
 * digests, counts the members and draws random ones. While it is trusted, only leaves come and go.
 */
final class GroupTree {
  private static final int FAN_OUT = 8;

  /** A member that repairs have pushed deeper joins again. That also breaks any cycle. */
  private static final int MAX_DEPTH = 10;

  /** Both are far above what a real group comes to. */
  private static final int MAX_WEIGHT = 1 << 24;

  private static final int MAX_DRAWS = 1_024;

  private static final class Child {
    final Peer peer;
    int weight;

    Child(Peer peer) {
      this.peer = peer;
    }
  }

  private final Channel channel;
  private final Mesh mesh;
  private final GroupTable table;
  private final Links links;
  private final Map<String, Child> children = new LinkedHashMap<>();

  /** Joins wait for the head's claim, as nobody is ready before every peer knows of the group. */
  private final List<Runnable> waitingJoins = new ArrayList<>();

  private @Nullable Peer parent;
  private boolean claims;

  /** A claim or a join is under way. */
  private boolean asking;

  private int depth;
  private int heardSize;
  private int toldSize;
  private int toldWeight;

  GroupTree(Channel channel, GroupTable table, Links links) {
    this.channel = channel;
    this.mesh = channel.mesh();
    this.table = table;
    this.links = links;
  }

  boolean isHead() {
    return claims && mesh.isSelf(table.headOf(channel.topic()));
  }

  boolean isPlaced() {
    return parent != null || isHead();
  }

  boolean isAsking() {
    return asking;
  }

  /** No wave passes through it to another member. */
  boolean isLeaf() {
    return parent != null && children.isEmpty();
  }

  /** The head's count, as last heard. */
  int size() {
    return claims ? weight() : Math.max(heardSize, 2);
  }

  List<Peer> neighbours() {
    List<Peer> neighbours = new ArrayList<>();
    children.values().forEach(child -> neighbours.add(child.peer));
    if (parent != null) {
      neighbours.add(parent);
    }
    return neighbours;
  }

  /** Joins under the group's head, or claims to be it, unless this peer has its place or asks. */
  void takePlace(Runnable ifUnplaced) {
    if (asking || isPlaced()) {
      return;
    }
    Peer head = table.headOf(channel.topic());
    if (head != null && !mesh.isSelf(head)) {
      resign();
      Join join = Join.newBuilder().setJoiner(mesh.self()).setWeight(weight()).build();
      ask(() -> channel.send(head, GroupFrame.newBuilder().setJoin(join)), ifUnplaced);
    } else if (!claims) {
      claims = true;
      moveTo(0);
      ask(
          () -> table.claim(channel.topic()),
          () -> {
            if (table.headOf(channel.topic()) == null) {
              ifUnplaced.run();
            } else {
              takePlace(ifUnplaced);
            }
          });
    }
  }

  void onJoin(Join join) {
    Peer joiner = join.getJoiner();
    if (claims && asking) {
      Consumer<Runnable> rest = mesh.defer();
      waitingJoins.add(() -> rest.accept(() -> onJoin(join)));
    } else if (!isPlaced() || mesh.isSelf(joiner) || isParent(joiner.getId())) {
      // The joiner finds itself unplaced when its letter is done, and tries again.
      mesh.disturb();
    } else if (children.size() < FAN_OUT || children.containsKey(joiner.getId())) {
      if (!children.containsKey(joiner.getId())) {
        links.hold(joiner);
      }
      children.computeIfAbsent(joiner.getId(), id -> new Child(joiner)).weight =
          plausible(join.getWeight());
      place(joiner);
    } else {
      Child lightest = Collections.min(children.values(), Comparator.comparingInt(it -> it.weight));
      lightest.weight = plausible(lightest.weight + join.getWeight());
      channel.send(lightest.peer, GroupFrame.newBuilder().setJoin(join));
    }
  }

  void onPlace(Peer from, Place place) {
    if (parent == null && !claims) {
      parent = from;
      toldWeight = 0;
      links.hold(from);
    }
    if (!isParent(from.getId())) {
      channel.quit(from);
    } else if (place.getDepth() > MAX_DEPTH) {
      mesh.disturb();
      dropParent();
      channel.quit(from);
    } else {
      heardSize = place.getSize();
      moveTo(place.getDepth());
    }
  }

  /** The answer undoes a place that crossed the child's letter. */
  void onQuit(Peer from) {
    if (children.containsKey(from.getId())) {
      dropChild(from);
      channel.disown(from);
    }
  }

  void onDisown(Peer from) {
    if (isParent(from.getId())) {
      mesh.disturb();
      dropParent();
    }
  }

  void onLost(String peerId) {
    Child child = children.get(peerId);
    if (child != null) {
      dropChild(child.peer);
      if (links.isUp(child.peer)) {
        channel.disown(child.peer);
      }
    }
    if (parent != null && isParent(peerId)) {
      if (links.isUp(parent)) {
        channel.quit(parent);
      }
      dropParent();
    }
  }

  void leave() {
    if (!isLeaf() && (isPlaced() || !children.isEmpty())) {
      mesh.disturb();
    }
    resign();
    for (Child child : List.copyOf(children.values())) {
      dropChild(child.peer);
      channel.disown(child.peer);
    }
    if (parent != null) {
      channel.quit(parent);
      dropParent();
    }
  }

  void onWeight(Peer from, int weight) {
    Child child = children.get(from.getId());
    if (child != null) {
      child.weight = plausible(weight);
    }
  }

  void onSize(Peer from, int size) {
    if (isParent(from.getId())) {
      heardSize = size;
      tellSize();
    }
  }

  /** Sends the counts that have changed, or all of them in case a hint was lost. */
  void count(boolean all) {
    if (all) {
      toldWeight = 0;
      toldSize = 0;
    }
    if (parent != null && toldWeight != weight()) {
      toldWeight = weight();
      channel.hint(parent, GroupFrame.newBuilder().setWeight(toldWeight));
    }
    tellSize();
  }

  /** Shares out the draws evenly over this branch, and says whether one fell on this member. */
  boolean draw(Seek seek) {
    int draws = Math.min(seek.getDraws(), MAX_DRAWS);
    int undrawn = weight();
    for (Child child : children.values()) {
      int share = 0;
      for (int i = 0; i < draws; i++) {
        share += mesh.random().nextInt(undrawn) < child.weight ? 1 : 0;
      }
      if (share > 0) {
        channel.pass(child.peer, seek.toBuilder().setDraws(share));
      }
      draws -= share;
      undrawn -= child.weight;
    }
    return draws > 0;
  }

  /** Depths are in it, so a cycle cannot balance. */
  long balance() {
    long balance = parent == null ? 0 : edge(mesh.self(), parent, depth);
    for (Child child : children.values()) {
      balance -= edge(child.peer, mesh.self(), depth + 1);
    }
    return balance;
  }

  private void ask(Runnable question, Runnable ifUnplaced) {
    asking = true;
    mesh.sequence(
        question,
        () -> {
          asking = false;
          List<Runnable> joins = List.copyOf(waitingJoins);
          waitingJoins.clear();
          joins.forEach(Runnable::run);
          if (!isPlaced()) {
            ifUnplaced.run();
          }
        });
  }

  private void resign() {
    if (claims) {
      claims = false;
      table.withdraw(channel.topic());
    }
  }

  private void moveTo(int newDepth) {
    if (depth != newDepth) {
      depth = newDepth;
      children.values().forEach(child -> place(child.peer));
    }
  }

  private void place(Peer child) {
    Place.Builder place = Place.newBuilder().setDepth(depth + 1).setSize(size());
    channel.send(child, GroupFrame.newBuilder().setPlace(place));
  }

  /** Only its logarithm and its inverse are used, so an eighth more or less is no news. */
  private void tellSize() {
    int size = size();
    if (Math.abs(size - toldSize) > toldSize / 8) {
      toldSize = size;
      children.values().forEach(it -> channel.hint(it.peer, GroupFrame.newBuilder().setSize(size)));
    }
  }

  private int weight() {
    int weight = 1;
    for (Child child : children.values()) {
      weight += child.weight;
    }
    return weight;
  }

  /** Draws go by the sum of the weights, which must be positive and must not overflow. */
  private static int plausible(int weight) {
    return Math.max(1, Math.min(weight, MAX_WEIGHT));
  }

  private void dropChild(Peer child) {
    children.remove(child.getId());
    links.release(child);
  }

  private void dropParent() {
    if (parent != null) {
      links.release(parent);
      parent = null;
    }
  }

  private boolean isParent(String peerId) {
    return parent != null && parent.getId().equals(peerId);
  }

  private long edge(Peer child, Peer above, int childDepth) {
    return Fingerprint.mix(
        Fingerprint.of(channel.topic(), child.getId(), above.getId()), childDepth);
  }
}
