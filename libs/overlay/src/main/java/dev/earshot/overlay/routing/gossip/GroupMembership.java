package dev.earshot.overlay.routing.gossip;

import dev.earshot.wire.common.Peer;
import dev.earshot.wire.gossip.GroupFrame;
import dev.earshot.wire.gossip.Offer;
import dev.earshot.wire.gossip.Seek;
import java.util.ArrayList;
import java.util.List;
import java.util.random.RandomGenerator;

/**
 * This peer's state as a member of one topic's group: its place in the group's tree, its partial
 * view and its supertopic table.
 */
final class GroupMembership {
  /** A link that exists only to carry waves is closed after this many ticks without one. */
  static final int IDLE_TICKS = 300;

  private static final int SHUFFLE_TICKS = 60;
  private static final int TICKET_TICKS = 600;
  private static final int MAX_WALK_STEPS = 16;

  private final GroupFrameSender sender;
  private final GossipParameters parameters;
  private final ReplicatedGroupTable table;
  private final RandomGenerator random;
  private final GroupTree tree;
  private final PartialView view;
  private final SupertopicTable supertopic;

  /** If this peer is the head, its link to the head of the group above. */
  private final BestEffortLinks headAbove;

  private final Offer offer;
  private double ticket;
  private int idleTicks = IDLE_TICKS;

  GroupMembership(
      GroupFrameSender sender,
      GossipParameters parameters,
      ReplicatedGroupTable table,
      RefCountedLinks links) {
    this.sender = sender;
    this.parameters = parameters;
    this.table = table;
    this.random = sender.context().random();
    this.tree = new GroupTree(sender, table, links);
    this.view = new PartialView(sender, links);
    this.supertopic = new SupertopicTable(sender, table, links, parameters);
    this.headAbove = new BestEffortLinks(links);
    this.offer = Offer.newBuilder().setSeat(random.nextLong()).build();
    this.ticket = random.nextDouble();
  }

  String topic() {
    return sender.topic();
  }

  GroupTree tree() {
    return tree;
  }

  SupertopicTable supertopic() {
    return supertopic;
  }

  /**
   * Whether this peer made the offer and has been a member ever since. Only then did it have its
   * place before the wave began, which {@link GossipRouter} relies on.
   */
  boolean honoursOffer(Offer made) {
    return tree.isPlaced() && offer.equals(made);
  }

  int entries() {
    return view.size() + supertopic.size();
  }

  /** The gossip targets in this group. Tree neighbours fill in while the view is too small. */
  List<Peer> gossipWithin(String senderId) {
    idleTicks = 0;
    GossipTargetSelector selector = selector();
    List<Peer> known = new ArrayList<>(view.up());
    if (known.size() < selector.fanout()) {
      tree.neighbours().stream()
          .filter(peer -> sender.context().isUp(peer.getId()) && !known.contains(peer))
          .forEachOrdered(known::add);
    }
    known.removeIf(peer -> peer.getId().equals(senderId));
    return selector.within(known, random);
  }

  List<Peer> gossipUpTo(String group) {
    return selector().upward(ticket, supertopic.upIn(group), random);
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
        view.admit(from, selector().viewSize());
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

  /** Maintains the view and the supertopic table. Called once a second while waves are steered. */
  void tick() {
    Peer head = table.headOf(topic());
    if (head == null || !tree.isPlaced()) {
      return;
    }
    boolean shuffles = random.nextInt(SHUFFLE_TICKS) == 0;
    tree.count(/* all= */ shuffles);
    GossipTargetSelector selector = selector();
    view.tick(selector.viewSize(), head);
    if (shuffles) {
      view.shuffle();
    }
    if (random.nextInt(TICKET_TICKS) == 0) {
      ticket = random.nextDouble();
      supertopic.clear();
    }
    idleTicks = Math.min(IDLE_TICKS, idleTicks + 1);
    boolean busy = idleTicks < IDLE_TICKS;
    // Without repair digests, only these links take a message upward, so they stay open when idle.
    supertopic.tick(
        selector.electionChance(), selector.isCandidate(ticket) && (busy || !parameters.repair()));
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
      sender.pass(next, seek.toBuilder().setSteps(Math.min(seek.getSteps(), MAX_WALK_STEPS) - 1));
    } else if ((!seek.hasDraws() || tree.draw(seek))
        && !sender.context().isSelf(seek.getSeeker())) {
      answer(seek);
    }
  }

  private void answer(Seek seek) {
    if (!seek.getForView()) {
      sender.hint(seek.getSeeker(), GroupFrame.newBuilder().setOffer(offer));
    } else if (view.admit(seek.getSeeker(), selector().viewSize())) {
      sender.hint(seek.getSeeker(), GroupFrame.newBuilder().setBefriend(supertopic.share()));
    }
  }

  private GossipTargetSelector selector() {
    return new GossipTargetSelector(parameters, tree.size());
  }
}
