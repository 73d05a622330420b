package dev.earshot.overlay.routing.gossip;

import dev.earshot.wire.common.Peer;
import dev.earshot.wire.gossip.GroupFrame;
import dev.earshot.wire.gossip.Join;
import dev.earshot.wire.gossip.Seek;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A member's children in its group's tree, each with its weight: the number of members in its
 * subtree. The weights keep the tree balanced, and make random draws uniform.
 */
final class GroupTreeChildren {
  private static final int FAN_OUT = 8;

  /** Bounds on numbers from other peers. Both are far above what a real group needs. */
  private static final int MAX_WEIGHT = 1 << 24;

  private static final int MAX_DRAWS = 1_024;

  private static final class Child {
    final Peer peer;
    int weight;

    Child(Peer peer) {
      this.peer = peer;
    }
  }

  private final GroupFrameSender sender;
  private final RefCountedLinks links;
  private final Map<String, Child> children = new LinkedHashMap<>();
  private int toldSize;

  GroupTreeChildren(GroupFrameSender sender, RefCountedLinks links) {
    this.sender = sender;
    this.links = links;
  }

  List<Peer> children() {
    return children.values().stream().map(child -> child.peer).toList();
  }

  boolean isEmpty() {
    return children.isEmpty();
  }

  /** The number of members in this subtree, including this one. */
  int weight() {
    int weight = 1;
    for (Child child : children.values()) {
      weight += child.weight;
    }
    return weight;
  }

  /**
   * Returns whether the joiner is now a child. If not, its join was forwarded to the lightest one.
   */
  boolean admit(Join join) {
    Peer joiner = join.getJoiner();
    if (!children.containsKey(joiner.getId())) {
      if (children.size() == FAN_OUT) {
        passDown(join);
        return false;
      }
      links.hold(joiner);
      children.put(joiner.getId(), new Child(joiner));
    }
    onWeight(joiner, join.getWeight());
    return true;
  }

  /** Removes a child and returns it, or null if the peer was not a child. */
  @Nullable Peer drop(String peerId) {
    Child child = children.remove(peerId);
    if (child == null) {
      return null;
    }
    links.release(child.peer);
    return child.peer;
  }

  void onWeight(Peer from, int weight) {
    Child child = children.get(from.getId());
    if (child != null) {
      child.weight = clamp(weight);
    }
  }

  /**
   * Tells the children the group's size if it changed by more than an eighth. Only its logarithm
   * and its inverse are used, so it need not be exact.
   */
  void tellSize(int size) {
    if (Math.abs(size - toldSize) > toldSize / 8) {
      toldSize = size;
      children.values().forEach(it -> sender.hint(it.peer, GroupFrame.newBuilder().setSize(size)));
    }
  }

  /** Makes the next {@link #tellSize} send the size even if it has not changed. */
  void forgetToldSize() {
    toldSize = 0;
  }

  /** Distributes the draws uniformly over this subtree. Returns whether one fell on this member. */
  boolean draw(Seek seek) {
    int draws = Math.min(seek.getDraws(), MAX_DRAWS);
    int undrawn = weight();
    for (Child child : children.values()) {
      int share = 0;
      for (int i = 0; i < draws; i++) {
        share += sender.context().random().nextInt(undrawn) < child.weight ? 1 : 0;
      }
      if (share > 0) {
        sender.pass(child.peer, seek.toBuilder().setDraws(share));
      }
      draws -= share;
      undrawn -= child.weight;
    }
    return draws > 0;
  }

  private void passDown(Join join) {
    Child lightest = Collections.min(children.values(), Comparator.comparingInt(it -> it.weight));
    lightest.weight = clamp(lightest.weight + join.getWeight());
    sender.send(lightest.peer, GroupFrame.newBuilder().setJoin(join));
  }

  /** Clamps a weight, as draws need a sum of weights that is positive and does not overflow. */
  private static int clamp(int weight) {
    return Math.max(1, Math.min(weight, MAX_WEIGHT));
  }
}
