package dev.earshot.overlay.routing.gossip;

import dev.earshot.overlay.routing.steering.Fingerprint;
import dev.earshot.overlay.routing.steering.StructureContext;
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
 * One member's part of the tree that spans its group, under the group's head. The tree carries the
 * digests, counts the members and draws random ones. While it is trusted, only leaves come and go.
 */
final class GroupTree {

  /** A member that repairs have pushed deeper joins again. That also breaks any cycle. */
  private static final int MAX_DEPTH = 10;

  private final GroupFrameSender channel;
  private final StructureContext context;
  private final GroupTable table;
  private final RefCountedLinks links;
  private final GroupTreeChildren branch;

  /** Joins wait for the head's claim, as nobody is ready before every peer knows of the group. */
  private final List<Runnable> waitingJoins = new ArrayList<>();

  private @Nullable Peer parent;
  private boolean claims;

  /** A claim or a join is under way. */
  private boolean asking;

  private int depth;
  private int heardSize;
  private int toldWeight;

  GroupTree(GroupFrameSender channel, GroupTable table, RefCountedLinks links) {
    this.channel = channel;
    this.context = channel.context();
    this.table = table;
    this.links = links;
    this.branch = new GroupTreeChildren(channel, links);
  }

  boolean isHead() {
    return claims && context.isSelf(table.headOf(channel.topic()));
  }

  boolean isPlaced() {
    return parent != null || isHead();
  }

  boolean isAsking() {
    return asking;
  }

  /** No wave passes through it to another member. */
  boolean isLeaf() {
    return parent != null && branch.isEmpty();
  }

  /** The head's count, as last heard. */
  int size() {
    return claims ? branch.weight() : Math.max(heardSize, 2);
  }

  List<Peer> neighbours() {
    List<Peer> neighbours = new ArrayList<>(branch.children());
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
    if (head != null && !context.isSelf(head)) {
      resign();
      Join join = Join.newBuilder().setJoiner(context.self()).setWeight(branch.weight()).build();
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
      Consumer<Runnable> rest = context.defer();
      waitingJoins.add(() -> rest.accept(() -> onJoin(join)));
    } else if (!isPlaced() || context.isSelf(joiner) || isParent(joiner.getId())) {
      // The joiner finds itself unplaced when its letter is done, and tries again.
      context.suspendSteering();
    } else if (branch.admit(join)) {
      place(joiner);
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
      context.suspendSteering();
      dropParent();
      channel.quit(from);
    } else {
      heardSize = place.getSize();
      moveTo(place.getDepth());
    }
  }

  /** The answer undoes a place that crossed the child's letter. */
  void onQuit(Peer from) {
    if (branch.drop(from.getId()) != null) {
      channel.disown(from);
    }
  }

  void onDisown(Peer from) {
    if (isParent(from.getId())) {
      context.suspendSteering();
      dropParent();
    }
  }

  void onLost(String peerId) {
    Peer child = branch.drop(peerId);
    if (child != null && links.isUp(child)) {
      channel.disown(child);
    }
    if (parent != null && isParent(peerId)) {
      if (links.isUp(parent)) {
        channel.quit(parent);
      }
      dropParent();
    }
  }

  void leave() {
    if (!isLeaf() && (isPlaced() || !branch.isEmpty())) {
      context.suspendSteering();
    }
    resign();
    for (Peer child : branch.children()) {
      branch.drop(child.getId());
      channel.disown(child);
    }
    if (parent != null) {
      channel.quit(parent);
      dropParent();
    }
  }

  void onWeight(Peer from, int weight) {
    branch.onWeight(from, weight);
  }

  void onSize(Peer from, int size) {
    if (isParent(from.getId())) {
      heardSize = size;
      branch.tellSize(size());
    }
  }

  /** Sends the counts that have changed, or all of them in case a hint was lost. */
  void count(boolean all) {
    if (all) {
      toldWeight = 0;
      branch.forgetToldSize();
    }
    if (parent != null && toldWeight != branch.weight()) {
      toldWeight = branch.weight();
      channel.hint(parent, GroupFrame.newBuilder().setWeight(toldWeight));
    }
    branch.tellSize(size());
  }

  /** Says whether one of the draws fell on this member. The others go down the tree. */
  boolean draw(Seek seek) {
    return branch.draw(seek);
  }

  /** Depths are in it, so a cycle cannot balance. */
  long balance() {
    long balance = parent == null ? 0 : edge(context.self(), parent, depth);
    for (Peer child : branch.children()) {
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
    if (claims) {
      claims = false;
      table.withdraw(channel.topic());
    }
  }

  private void moveTo(int newDepth) {
    if (depth != newDepth) {
      depth = newDepth;
      branch.children().forEach(this::place);
    }
  }

  private void place(Peer child) {
    Place.Builder place = Place.newBuilder().setDepth(depth + 1).setSize(size());
    channel.send(child, GroupFrame.newBuilder().setPlace(place));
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
