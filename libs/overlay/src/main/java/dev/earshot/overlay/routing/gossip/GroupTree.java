package dev.earshot.overlay.routing.gossip;

import dev.earshot.overlay.routing.steering.Fingerprint;
import dev.earshot.overlay.routing.steering.RoutingStructureContext;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.gossip.GroupFrame;
import dev.earshot.wire.gossip.Join;
import dev.earshot.wire.gossip.Place;
import dev.earshot.wire.gossip.Seek;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One member's part of the spanning tree of its group, rooted at the group's head. The tree carries
 * the repair digests, counts the members and draws random ones. While waves are steered only leaves
 * may join or leave, so a wave in flight never loses its path to a member.
 */
final class GroupTree {

  /** A member that repairs have pushed deeper than this joins again. That also breaks any cycle. */
  private static final int MAX_DEPTH = 10;

  private final GroupFrameSender sender;
  private final RoutingStructureContext context;
  private final ReplicatedGroupTable table;
  private final RefCountedLinks links;
  private final GroupTreeChildren subtree;

  /**
   * Joins that wait for this peer's claim to be head to finish. No subscriber may become ready
   * before every peer knows that the group exists.
   */
  private final List<Runnable> waitingJoins = new ArrayList<>();

  private @Nullable Peer parent;
  private boolean claimsHead;

  /** A claim or a join is under way. */
  private boolean asking;

  private int depth;
  private int heardSize;
  private int toldWeight;

  GroupTree(GroupFrameSender sender, ReplicatedGroupTable table, RefCountedLinks links) {
    this.sender = sender;
    this.context = sender.context();
    this.table = table;
    this.links = links;
    this.subtree = new GroupTreeChildren(sender, links);
  }

  boolean isHead() {
    return claimsHead && context.isSelf(table.headOf(sender.topic()));
  }

  boolean isPlaced() {
    return parent != null || isHead();
  }

  boolean isAsking() {
    return asking;
  }

  /** Whether this member can leave without cutting another off from the tree. */
  boolean isLeaf() {
    return parent != null && subtree.isEmpty();
  }

  /** The number of members in the group, as the head last counted them. */
  int size() {
    return claimsHead ? subtree.weight() : Math.max(heardSize, 2);
  }

  List<Peer> neighbours() {
    List<Peer> neighbours = new ArrayList<>(subtree.children());
    if (parent != null) {
      neighbours.add(parent);
    }
    return neighbours;
  }

  /**
   * Joins the group's tree, or claims to be its head if it has none. Does nothing if this peer has
   * a place or is already asking for one.
   *
   * @param ifUnplaced runs if the attempt ends without a place
   */
  void takePlace(Runnable ifUnplaced) {
    if (asking || isPlaced()) {
      return;
    }
    Peer head = table.headOf(sender.topic());
    if (head != null && !context.isSelf(head)) {
      resign();
      Join join = Join.newBuilder().setJoiner(context.self()).setWeight(subtree.weight()).build();
      ask(() -> sender.send(head, GroupFrame.newBuilder().setJoin(join)), ifUnplaced);
    } else if (!claimsHead) {
      claimsHead = true;
      moveTo(0);
      ask(
          () -> table.claim(sender.topic()),
          () -> {
            if (table.headOf(sender.topic()) == null) {
              ifUnplaced.run();
            } else {
              takePlace(ifUnplaced);
            }
          });
    }
  }

  void onJoin(Join join) {
    Peer joiner = join.getJoiner();
    if (claimsHead && asking) {
      Consumer<Runnable> rest = context.defer();
      waitingJoins.add(() -> rest.accept(() -> onJoin(join)));
    } else if (!isPlaced() || context.isSelf(joiner) || isParent(joiner.getId())) {
      // The joiner gets no answer, so it finds itself without a place and tries again.
      context.suspendSteering();
    } else if (subtree.admit(join)) {
      place(joiner);
    }
  }

  void onPlace(Peer from, Place place) {
    if (parent == null && !claimsHead) {
      parent = from;
      toldWeight = 0;
      links.hold(from);
    }
    if (!isParent(from.getId())) {
      sender.quit(from);
    } else if (place.getDepth() > MAX_DEPTH) {
      context.suspendSteering();
      dropParent();
      sender.quit(from);
    } else {
      heardSize = place.getSize();
      moveTo(place.getDepth());
    }
  }

  /** Removes a child. The reply cancels any {@link Place} that crossed its quit on the wire. */
  void onQuit(Peer from) {
    if (subtree.drop(from.getId()) != null) {
      sender.disown(from);
    }
  }

  void onDisown(Peer from) {
    if (isParent(from.getId())) {
      context.suspendSteering();
      dropParent();
    }
  }

  void onLost(String peerId) {
    Peer child = subtree.drop(peerId);
    if (child != null && links.isUp(child)) {
      sender.disown(child);
    }
    if (parent != null && isParent(peerId)) {
      if (links.isUp(parent)) {
        sender.quit(parent);
      }
      dropParent();
    }
  }

  void leave() {
    if (!isLeaf() && (isPlaced() || !subtree.isEmpty())) {
      context.suspendSteering();
    }
    resign();
    for (Peer child : subtree.children()) {
      subtree.drop(child.getId());
      sender.disown(child);
    }
    if (parent != null) {
      sender.quit(parent);
      dropParent();
    }
  }

  void onWeight(Peer from, int weight) {
    subtree.onWeight(from, weight);
  }

  void onSize(Peer from, int size) {
    if (isParent(from.getId())) {
      heardSize = size;
      subtree.tellSize(size());
    }
  }

  /**
   * Sends weight up and size down if they changed, or in any case if {@code all}: hints get lost.
   */
  void count(boolean all) {
    if (all) {
      toldWeight = 0;
      subtree.forgetToldSize();
    }
    if (parent != null && toldWeight != subtree.weight()) {
      toldWeight = subtree.weight();
      sender.hint(parent, GroupFrame.newBuilder().setWeight(toldWeight));
    }
    subtree.tellSize(size());
  }

  /** Returns whether one of the draws fell on this member. The others go down the tree. */
  boolean draw(Seek seek) {
    return subtree.draw(seek);
  }

  /** This member's share of the audit's sum. It includes depths, so a cycle fails the audit. */
  long balance() {
    long balance = parent == null ? 0 : edge(context.self(), parent, depth);
    for (Peer child : subtree.children()) {
      balance -= edge(child, context.self(), depth + 1);
    }
    return balance;
  }

  private void ask(Runnable question, Runnable ifUnplaced) {
    asking = true;
    context.sequence(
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
    if (claimsHead) {
      claimsHead = false;
      table.withdraw(sender.topic());
    }
  }

  private void moveTo(int newDepth) {
    if (depth != newDepth) {
      depth = newDepth;
      subtree.children().forEach(this::place);
    }
  }

  private void place(Peer child) {
    Place.Builder place = Place.newBuilder().setDepth(depth + 1).setSize(size());
    sender.send(child, GroupFrame.newBuilder().setPlace(place));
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
        Fingerprint.of(sender.topic(), child.getId(), above.getId()), childDepth);
  }
}
