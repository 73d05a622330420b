package dev.earshot.overlay.routing.content;

import com.google.protobuf.ByteString;
import dev.earshot.model.Refusal;
import dev.earshot.overlay.membership.Fanout;
import dev.earshot.overlay.routing.RoutingFields;
import dev.earshot.overlay.routing.steering.RoutingStructureContext;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.content.Accept;
import dev.earshot.wire.content.Change;
import dev.earshot.wire.content.Decline;
import dev.earshot.wire.content.TreeFrame;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * This peer's children in the tree. It accepts or redirects peers that ask to attach, holds each
 * child's summary, and feeds changes of those into this peer's {@link CoveringSet}.
 */
final class ChildTable {
  /** The route of a wave on its way down. */
  static final ByteString DOWN = ByteString.EMPTY;

  /** Told of the changes that affect this peer's links, or what it must tell its own parent. */
  interface Listener {
    void dropped(Peer child);

    /** The covering set or the height of the subtree may have changed. */
    void changed();
  }

  private static final class Child {
    final TreeEdge edge;
    final ChildSummary summary = new ChildSummary();
    int height;

    Child(TreeEdge edge) {
      this.edge = edge;
    }
  }

  private final RoutingStructureContext context;
  private final int maxChildren;
  private final CoveringSet cover;
  private final DetachResender detachResender;
  private final Listener listener;
  private final Map<String, Child> byId = new LinkedHashMap<>();

  ChildTable(
      RoutingStructureContext context,
      int maxChildren,
      CoveringSet cover,
      DetachResender detachResender,
      Listener listener) {
    this.context = context;
    this.maxChildren = maxChildren;
    this.cover = cover;
    this.detachResender = detachResender;
    this.listener = listener;
  }

  boolean contains(String peerId) {
    return byId.containsKey(peerId);
  }

  List<Peer> peers() {
    return byId.values().stream().map(child -> child.edge.child()).toList();
  }

  /** The number of entries in all the children's summaries. */
  int entries() {
    return byId.values().stream().mapToInt(child -> child.summary.entries().size()).sum();
  }

  /** The height of the tallest child's subtree, or 0 without children. */
  int height() {
    return byId.values().stream().mapToInt(child -> child.height).max().orElse(0);
  }

  /** The sum of the fingerprints of the edges to the children, for the audit. */
  long fingerprint() {
    return byId.values().stream()
        .mapToLong(child -> child.edge.fingerprint(child.summary.entries(), child.height))
        .sum();
  }

  /** Adds a hop to each child that may want part of the wave, except the child that sent it. */
  void addHops(RoutingFields content, String senderId, List<Fanout.Hop> hops) {
    byId.forEach(
        (id, child) -> {
          BitSet wanted = id.equals(senderId) ? new BitSet() : child.summary.wanted(content);
          if (!wanted.isEmpty()) {
            hops.add(new Fanout.Hop(child.edge.child(), DOWN, wanted, false));
          }
        });
  }

  void onLost(String peerId) {
    Child child = byId.get(peerId);
    if (child != null) {
      detachResender.keep(child.edge.child(), child.edge.decline(Decline.getDefaultInstance()));
      drop(child);
    }
  }

  void onAttach(TreeEdge edge) {
    Child former = byId.get(edge.child().getId());
    if (former != null) {
      drop(former);
    }
    if (byId.size() < maxChildren) {
      byId.put(edge.child().getId(), new Child(edge));
      context.link(edge.child());
      context.send(edge.child(), edge.frame().setAccept(Accept.getDefaultInstance()).build());
    } else {
      context.send(
          edge.child(), edge.decline(Decline.newBuilder().setInstead(shallowest()).build()));
    }
  }

  void onChildMessage(Peer from, TreeFrame frame) {
    Child child = byId.get(from.getId());
    if (child != null && child.edge.attempt() == frame.getAttempt()) {
      if (frame.hasChange()) {
        onChange(child, frame.getChange());
      } else {
        drop(child);
      }
    } else if (frame.hasChange()) {
      context.suspendSteering();
      context.send(from, frame.toBuilder().setDecline(Decline.getDefaultInstance()).build());
    }
  }

  /** Picks at random among the shallowest, so that simultaneous joiners spread out. */
  private Peer shallowest() {
    int least = byId.values().stream().mapToInt(child -> child.height).min().orElseThrow();
    List<Child> shallowest = byId.values().stream().filter(it -> it.height == least).toList();
    return shallowest.get(context.random().nextInt(shallowest.size())).edge.child();
  }

  private void onChange(Child child, Change change) {
    List<MemberInterest> added;
    List<MemberInterest> removed;
    try {
      added = change.getAddedList().stream().map(MemberInterest::read).toList();
      removed = change.getRemovedList().stream().map(MemberInterest::read).toList();
    } catch (Refusal unreadable) {
      // The two ends now disagree, so no audit passes and waves flood instead of missing a member.
      context.suspendSteering();
      return;
    }
    child.height = change.getHeight();
    cover.apply(
        added.stream().filter(child.summary::add).toList(),
        removed.stream().filter(child.summary::remove).toList());
    listener.changed();
  }

  private void drop(Child child) {
    context.suspendSteering();
    byId.remove(child.edge.child().getId());
    listener.dropped(child.edge.child());
    cover.apply(List.of(), child.summary.entries());
    listener.changed();
  }
}
