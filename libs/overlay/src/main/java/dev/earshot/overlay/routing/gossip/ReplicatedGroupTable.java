package dev.earshot.overlay.routing.gossip;

import dev.earshot.overlay.routing.steering.Fingerprint;
import dev.earshot.overlay.routing.steering.RoutingStructureContext;
import dev.earshot.overlay.routing.steering.WorkAwaitingJoin;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.gossip.Disown;
import dev.earshot.wire.gossip.GossipFrame;
import dev.earshot.wire.gossip.Quit;
import dev.earshot.wire.gossip.Row;
import dev.earshot.wire.gossip.RowChange;
import dev.earshot.wire.gossip.TableFrame;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The replicated table of all groups and their heads.
 *
 * <p>A peer's claim to head a group climbs the backbone's spanning tree, and each peer on the way
 * forwards one claim for each topic. The claims that reach the root are the table, which the root
 * broadcasts down the tree. So a row lasts exactly as long as its head is in the tree.
 */
final class ReplicatedGroupTable {
  private record Child(Peer peer, GroupHeadMap claims) {}

  private final RoutingStructureContext context;
  private final RefCountedLinks links;
  private final Set<String> ownClaims = new HashSet<>();
  private final Map<String, Child> children = new LinkedHashMap<>();
  private final GroupHeadMap passedOn = new GroupHeadMap();
  private final GroupHeadMap table = new GroupHeadMap();

  /**
   * Control messages that came before {@link #start}. They stay pending until they are passed on.
   */
  private final WorkAwaitingJoin deferred;

  /** On the root: the work that waits for the next announcement of the table. */
  private final List<Consumer<Runnable>> awaitingAnnouncement = new ArrayList<>();

  private @Nullable Peer parent;
  private boolean announcing;
  private boolean started;
  private boolean root;
  private boolean known;

  ReplicatedGroupTable(RoutingStructureContext context, RefCountedLinks links) {
    this.context = context;
    this.links = links;
    this.deferred = new WorkAwaitingJoin(context);
  }

  /** Attaches to the tree. The table is known once the control messages sent here are done. */
  void start() {
    if (!started) {
      started = true;
      attach();
      deferred.resume(() -> passOn(RowChange.getDefaultInstance()));
    }
  }

  @Nullable Peer headOf(String topic) {
    return table.headOf(topic);
  }

  boolean hasRoomFor(String topic) {
    return table.hasRoomFor(topic);
  }

  @Nullable String groupAbove(String topic) {
    return TopicHierarchy.nearestAbove(topic, wider -> table.headOf(wider) != null);
  }

  int size() {
    return table.size();
  }

  /** Claims to head a group. Once the control messages are done, every peer knows who won. */
  void claim(String topic) {
    ownClaims.add(topic);
    reconsider(List.of(topic));
  }

  void withdraw(String topic) {
    ownClaims.remove(topic);
    reconsider(List.of(topic));
  }

  void receive(Peer from, TableFrame frame) {
    switch (frame.getKindCase()) {
      case ATTACH -> onAttach(from, frame.getAttach());
      case CLAIMS -> onClaims(from, frame.getClaims());
      case TABLE, NEWS -> onRows(from, frame);
      case QUIT -> dropChild(from.getId());
      case DISOWN -> {
        if (isParent(from.getId())) {
          leaveParent();
        }
      }
      case KIND_NOT_SET -> {}
    }
  }

  void onLost(String peerId) {
    if (isParent(peerId)) {
      leaveParent();
    }
    Child child = children.get(peerId);
    if (child != null && context.isUp(peerId)) {
      disown(child.peer());
    }
    dropChild(peerId);
  }

  /** Attaches again if the parent is lost or has changed. Call it only while waves flood. */
  void repair() {
    if (!isAttached() || !Objects.equals(parent, context.backboneParent())) {
      leaveParent();
      attach();
    }
  }

  void leave() {
    leaveParent();
  }

  boolean isSettled() {
    return isAttached() && known;
  }

  long balance() {
    long balance = parent != null ? edge(context.self(), parent, passedOn) : root ? 1 : 0;
    for (Child child : children.values()) {
      balance -= edge(child.peer(), context.self(), child.claims());
    }
    return balance;
  }

  private void onAttach(Peer from, RowChange claims) {
    if (!children.containsKey(from.getId())) {
      links.hold(from);
    }
    Child child = children.computeIfAbsent(from.getId(), id -> new Child(from, new GroupHeadMap()));
    if (known) {
      send(from, TableFrame.newBuilder().setTable(table.whole()));
    }
    reconsider(topicsIn(child.claims().replaceAll(claims)));
  }

  private void onClaims(Peer from, RowChange change) {
    Child child = children.get(from.getId());
    if (child == null) {
      context.suspendSteering();
      disown(from);
    } else {
      child.claims().apply(change);
      reconsider(topicsIn(change));
    }
  }

  private void onRows(Peer from, TableFrame frame) {
    if (!isParent(from.getId())) {
      quit(from);
    } else if (frame.hasTable()) {
      adopt(frame.getTable());
    } else {
      table.apply(frame.getNews());
      tellChildren(TableFrame.newBuilder().setNews(frame.getNews()));
    }
  }

  private void reconsider(List<String> topics) {
    RowChange.Builder change = RowChange.newBuilder();
    for (String topic : topics) {
      if (passedOn.hasRoomFor(topic)) {
        passedOn.set(topic, choose(topic), change);
      }
    }
    passOn(change.build());
  }

  /** Picks the claim to forward. An earlier pick stays until withdrawn, so no head is displaced. */
  private @Nullable Peer choose(String topic) {
    List<Peer> claimants = new ArrayList<>();
    if (ownClaims.contains(topic)) {
      claimants.add(context.self());
    }
    for (Child child : children.values()) {
      Peer claimant = child.claims().headOf(topic);
      if (claimant != null) {
        claimants.add(claimant);
      }
    }
    Peer chosen = passedOn.headOf(topic);
    return claimants.contains(chosen) ? chosen : claimants.stream().findFirst().orElse(null);
  }

  /**
   * Sends a change of claims toward the root. An empty change goes too: it may be empty because a
   * rival claim is still on its way, and the caller must not finish before every peer has that row.
   */
  private void passOn(RowChange change) {
    boolean matters = !context.isFlooding() || change.getSerializedSize() > 0;
    if (!started) {
      deferred.add();
    } else if (root && matters) {
      awaitAnnouncement();
    } else if (parent != null && matters) {
      send(parent, TableFrame.newBuilder().setClaims(change));
    }
  }

  /**
   * Keeps the current work pending until an announcement that begins from now on has reached every
   * peer. Only one runs at a time, and it serves all the work that came during the last.
   */
  private void awaitAnnouncement() {
    awaitingAnnouncement.add(context.defer());
    beginAnnouncement();
  }

  private void beginAnnouncement() {
    if (announcing || awaitingAnnouncement.isEmpty()) {
      return;
    }
    announcing = true;
    Consumer<Runnable> first = awaitingAnnouncement.remove(0);
    List<Consumer<Runnable>> others = List.copyOf(awaitingAnnouncement);
    awaitingAnnouncement.clear();
    first.accept(() -> context.sequence(this::announce, () -> endAnnouncement(others)));
  }

  private void endAnnouncement(List<Consumer<Runnable>> served) {
    announcing = false;
    served.forEach(rest -> rest.accept(() -> {}));
    beginAnnouncement();
  }

  private void announce() {
    if (root && (!known || table.fingerprint() != passedOn.fingerprint())) {
      adopt(passedOn.whole());
    }
  }

  private void adopt(RowChange whole) {
    RowChange news = table.replaceAll(whole);
    if (!known) {
      known = true;
      tellChildren(TableFrame.newBuilder().setTable(whole));
    } else if (news.getSerializedSize() > 0) {
      tellChildren(TableFrame.newBuilder().setNews(news));
    }
  }

  private void attach() {
    Peer backboneParent = context.backboneParent();
    parent = backboneParent;
    root = backboneParent == null;
    if (backboneParent == null) {
      context.suspendSteering();
      awaitAnnouncement();
    } else {
      links.hold(backboneParent);
      send(backboneParent, TableFrame.newBuilder().setAttach(passedOn.whole()));
    }
  }

  private void leaveParent() {
    Peer former = parent;
    parent = null;
    if (former != null) {
      context.suspendSteering();
      links.release(former);
      if (links.isUp(former)) {
        quit(former);
      }
    }
  }

  private void dropChild(String peerId) {
    Child child = children.remove(peerId);
    if (child != null) {
      context.suspendSteering();
      links.release(child.peer());
      reconsider(child.claims().topics());
    }
  }

  private boolean isAttached() {
    return root || parent != null;
  }

  private boolean isParent(String peerId) {
    return parent != null && parent.getId().equals(peerId);
  }

  private void quit(Peer to) {
    send(to, TableFrame.newBuilder().setQuit(Quit.getDefaultInstance()));
  }

  private void disown(Peer to) {
    send(to, TableFrame.newBuilder().setDisown(Disown.getDefaultInstance()));
  }

  private void tellChildren(TableFrame.Builder frame) {
    children.values().forEach(child -> send(child.peer(), frame));
  }

  private void send(Peer to, TableFrame.Builder frame) {
    context.send(to, GossipFrame.newBuilder().setTable(frame).build());
  }

  private long edge(Peer child, Peer above, GroupHeadMap claims) {
    long ends = Fingerprint.of(child.getId(), above.getId());
    return Fingerprint.mix(Fingerprint.mix(ends, claims.fingerprint()), table.fingerprint());
  }

  private static List<String> topicsIn(RowChange change) {
    return Stream.concat(
            change.getRemovedList().stream(), change.getPutList().stream().map(Row::getTopic))
        .toList();
  }
}
