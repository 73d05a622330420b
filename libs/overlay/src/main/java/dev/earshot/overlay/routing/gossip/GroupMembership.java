package dev.earshot.overlay.routing.gossip;

import dev.earshot.wire.common.Peer;
import dev.earshot.wire.gossip.GroupFrame;
import dev.earshot.wire.gossip.Offer;
import dev.earshot.wire.gossip.Seek;
import java.util.ArrayList;
import java.util.List;
import java.util.random.RandomGenerator;

/** This peer as a member of one topic's group. */
final class GroupMembership {
  /** Links that only waves need are let go after this long without one. */
  static final int IDLE_TICKS = 300;

  private static final int SHUFFLE_TICKS = 60;
  private static final int TICKET_TICKS = 600;
  private static final int MAX_WALK_STEPS = 16;

  private final GroupFrameSender channel;
  private final GossipParameters tuning;
  private final GroupTable table;
  private final RandomGenerator random;
  private final GroupTree tree;
  private final PartialView view;
  private final SupertopicTable supertopic;

  /** A head's link to the head of the group above. */
  private final BestEffortLinks headAbove;

  private final Offer offer;
  private double ticket;
  private int idleTicks = IDLE_TICKS;

  GroupMembership(
      GroupFrameSender channel, GossipParameters tuning, GroupTable table, RefCountedLinks links) {
    this.channel = channel;
    this.tuning = tuning;
    this.table = table;
    this.random = channel.context().random();
    this.tree = new GroupTree(channel, table, links);
    this.view = new PartialView(channel, links);
    this.supertopic = new SupertopicTable(channel, table, links, tuning);
    this.headAbove = new BestEffortLinks(links);
    this.offer = Offer.newBuilder().setSeat(random.nextLong()).build();
    this.ticket = random.nextDouble();
  }

  String topic() {
    return channel.topic();
  }

  GroupTree tree() {
    return tree;
  }

  SupertopicTable supertopic() {
    return supertopic;
  }

  /** Whether this peer made the offer, and has been a member ever since. */
  boolean honours(Offer made) {
    return tree.isPlaced() && offer.equals(made);
  }

  int entries() {
    return view.size() + supertopic.size();
  }

  /** Whom to pass a new wave to. Neighbours in the tree stand in while the view is short. */
  List<Peer> gossipWithin(String senderId) {
    idleTicks = 0;
    GossipTargetSelector dissemination = dissemination();
    List<Peer> known = new ArrayList<>(view.up());
    if (known.size() < dissemination.fanout()) {
      tree.neighbours().stream()
          .filter(peer -> channel.context().isUp(peer.getId()) && !known.contains(peer))
          .forEachOrdered(known::add);
    }
    known.removeIf(peer -> peer.getId().equals(senderId));
    return dissemination.within(known, random);
  }

  List<Peer> gossipUpTo(String group) {
    return dissemination().upward(ticket, supertopic.upIn(group), random);
  }

  void linkToHeadAbove(Peer head) {
    if (!headAbove.contains(head.getId())) {
      headAbove.clear();
      headAbove.add(head);
    }
  }

  void receive(Peer from, GroupFrame frame) {
    switch (frame.getKindCase()) {
      case JOIN -> tree.onJoin(frame.getJoin());
      case PLACE -> tree.onPlace(from, frame.getPlace());
      case QUIT -> tree.onQuit(from);
      case DISOWN -> tree.onDisown(from);
      case WEIGHT -> tree.onWeight(from, frame.getWeight());
      case SIZE -> tree.onSize(from, frame.getSize());
      case SEEK -> onSeek(frame.getSeek());
      case BEFRIEND -> {
        view.admit(from, dissemination().viewSize());
        supertopic.merge(frame.getBefriend());
      }
      case PART -> view.remove(from.getId());
      case OFFER, KIND_NOT_SET -> {}
    }
  }

  void onLost(String peerId) {
    tree.onLost(peerId);
    view.remove(peerId);
    supertopic.remove(peerId);
    headAbove.remove(peerId);
  }

  /** Once a second, while waves are steered. */
  void tick() {
    Peer head = table.headOf(topic());
    if (head == null || !tree.isPlaced()) {
      return;
    }
    boolean shuffles = random.nextInt(SHUFFLE_TICKS) == 0;
    tree.count(/* all= */ shuffles);
    GossipTargetSelector dissemination = dissemination();
    view.tick(dissemination.viewSize(), head);
    if (shuffles) {
      view.shuffle();
    }
    if (random.nextInt(TICKET_TICKS) == 0) {
      ticket = random.nextDouble();
      supertopic.clear();
    }
    idleTicks = Math.min(IDLE_TICKS, idleTicks + 1);
    boolean busy = idleTicks < IDLE_TICKS;
    // Without repair, nothing else would take the first message after a pause upward.
    supertopic.tick(
        dissemination.electionChance(),
        dissemination.isEnvoy(ticket) && (busy || !tuning.repair()));
    if (!busy || !tree.isHead()) {
      headAbove.clear();
    }
  }

  void leave() {
    tree.leave();
    view.trimTo(0);
    supertopic.clear();
    headAbove.clear();
  }

  private void onSeek(Seek seek) {
    if (!tree.isPlaced()) {
      return;
    }
    Peer next = seek.getSteps() > 0 ? view.anyMember() : null;
    if (next != null) {
      channel.pass(next, seek.toBuilder().setSteps(Math.min(seek.getSteps(), MAX_WALK_STEPS) - 1));
    } else if ((!seek.hasDraws() || tree.draw(seek))
        && !channel.context().isSelf(seek.getSeeker())) {
      answer(seek);
    }
  }

  private void answer(Seek seek) {
    if (!seek.getForView()) {
      channel.hint(seek.getSeeker(), GroupFrame.newBuilder().setOffer(offer));
    } else if (view.admit(seek.getSeeker(), dissemination().viewSize())) {
      channel.hint(seek.getSeeker(), GroupFrame.newBuilder().setBefriend(supertopic.share()));
    }
  }

  private GossipTargetSelector dissemination() {
    return new GossipTargetSelector(tuning, tree.size());
  }
}
