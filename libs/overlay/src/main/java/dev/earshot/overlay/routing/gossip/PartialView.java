package dev.earshot.overlay.routing.gossip;

import dev.earshot.wire.common.Peer;
import dev.earshot.wire.gossip.Seek;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The random sample of its group that a member gossips with. Views are symmetric, so two members
 * that list each other share one link.
 */
final class PartialView {
  private static final int WALK_STEPS = 3;

  private final GroupFrameSender sender;
  private final BestEffortLinks members;

  PartialView(GroupFrameSender sender, RefCountedLinks links) {
    this.sender = sender;
    this.members = new BestEffortLinks(links);
  }

  int size() {
    return members.size();
  }

  List<Peer> up() {
    return members.up();
  }

  @Nullable Peer anyMember() {
    List<Peer> all = members.all();
    return all.isEmpty() ? null : all.get(sender.context().random().nextInt(all.size()));
  }

  /**
   * Adds a peer, evicting a random one if the view is full. False if the peer was already there.
   */
  boolean admit(Peer peer, int capacity) {
    if (members.contains(peer.getId())) {
      return false;
    }
    trimTo(capacity - 1);
    members.add(peer);
    return true;
  }

  void remove(String peerId) {
    members.remove(peerId);
  }

  /**
   * Fills the view to three quarters only. In full views, each admission would evict a member,
   * which would then search in turn. Only half of what is missing is requested, because other
   * members' searches bring the other half.
   */
  void tick(int capacity, Peer head) {
    members.tick();
    trimTo(capacity);
    int missing = capacity - capacity / 4 - members.size();
    if (missing > 0) {
      sender.seek(head, Seek.newBuilder().setForView(true).setDraws((missing + 1) / 2));
    }
  }

  /** Adds the member at the end of a random walk. */
  void shuffle() {
    Peer first = anyMember();
    if (first != null) {
      sender.seek(first, Seek.newBuilder().setForView(true).setSteps(WALK_STEPS));
    }
  }

  void trimTo(int capacity) {
    while (members.size() > Math.max(0, capacity)) {
      Peer dropped = Objects.requireNonNull(anyMember());
      members.remove(dropped.getId());
      sender.part(dropped);
    }
  }
}
