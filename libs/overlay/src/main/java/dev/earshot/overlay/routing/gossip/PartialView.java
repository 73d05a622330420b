package dev.earshot.overlay.routing.gossip;

import dev.earshot.wire.common.Peer;
import dev.earshot.wire.gossip.Seek;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The random members of its group that a peer gossips with. Each has the other, on one link. */
final class PartialView {
  private static final int WALK_STEPS = 3;

  private final GroupFrameSender channel;
  private final BestEffortLinks members;

  PartialView(GroupFrameSender channel, RefCountedLinks links) {
    this.channel = channel;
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
    return all.isEmpty() ? null : all.get(channel.context().random().nextInt(all.size()));
  }

  /** Makes room if need be. False if the peer was there already. */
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
   * Fills the view to three quarters only, or each admission would push out someone who then seeks
   * in turn. Half of what is missing is asked for, as others' seeking brings as many.
   */
  void tick(int capacity, Peer head) {
    members.tick();
    trimTo(capacity);
    int missing = capacity - capacity / 4 - members.size();
    if (missing > 0) {
      channel.seek(head, Seek.newBuilder().setForView(true).setDraws((missing + 1) / 2));
    }
  }

  /** Takes in the member at the end of a random walk. */
  void shuffle() {
    Peer first = anyMember();
    if (first != null) {
      channel.seek(first, Seek.newBuilder().setForView(true).setSteps(WALK_STEPS));
    }
  }

  void trimTo(int capacity) {
    while (members.size() > Math.max(0, capacity)) {
      Peer dropped = Objects.requireNonNull(anyMember());
      members.remove(dropped.getId());
      channel.part(dropped);
    }
  }
}
