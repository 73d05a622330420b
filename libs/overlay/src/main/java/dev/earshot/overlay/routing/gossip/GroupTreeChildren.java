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

/** A member's children in its group's tree, and the weight of each: the members at and below it. */
final class GroupTreeChildren {
  private static final int FAN_OUT = 8;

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

  private final GroupFrameSender channel;
  private final RefCountedLinks links;
  private final Map<String, Child> children = new LinkedHashMap<>();
  private int toldSize;

  GroupTreeChildren(GroupFrameSender channel, RefCountedLinks links) {
    this.channel = channel;
    this.links = links;
  }

  List<Peer> children() {
    return children.values().stream().map(child -> child.peer).toList();
  }

  boolean isEmpty() {
    return children.isEmpty();
  }

  /** With the member itself. */
  int weight() {
    int weight = 1;
    for (Child child : children.values()) {
      weight += child.weight;
    }
    return weight;
  }

  /** Says whether the joiner is a child now. If not, its join has gone to the lightest one. */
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

  /** Returns the child, or null if the peer was none. */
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
      child.weight = plausible(weight);
    }
  }

  /** Only its logarithm and its inverse are used, so an eighth more or less is no news. */
  void tellSize(int size) {
    if (Math.abs(size - toldSize) > toldSize / 8) {
      toldSize = size;
      children.values().forEach(it -> channel.hint(it.peer, GroupFrame.newBuilder().setSize(size)));
    }
  }

  /** Makes any size news again. */
  void forgetToldSize() {
    toldSize = 0;
  }

  /** Shares out the draws evenly over this branch, and says whether one fell on this member. */
  boolean draw(Seek seek) {
    int draws = Math.min(seek.getDraws(), MAX_DRAWS);
    int undrawn = weight();
    for (Child child : children.values()) {
      int share = 0;
      for (int i = 0; i < draws; i++) {
        share += channel.context().random().nextInt(undrawn) < child.weight ? 1 : 0;
      }
      if (share > 0) {
        channel.pass(child.peer, seek.toBuilder().setDraws(share));
      }
      draws -= share;
      undrawn -= child.weight;
    }
    return draws > 0;
  }

  private void passDown(Join join) {
    Child lightest = Collections.min(children.values(), Comparator.comparingInt(it -> it.weight));
    lightest.weight = plausible(lightest.weight + join.getWeight());
    channel.send(lightest.peer, GroupFrame.newBuilder().setJoin(join));
  }

  /** Draws go by the sum of the weights, which must be positive and must not overflow. */
  private static int plausible(int weight) {
    return Math.max(1, Math.min(weight, MAX_WEIGHT));
  }
}
