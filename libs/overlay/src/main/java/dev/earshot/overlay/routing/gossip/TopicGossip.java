package dev.earshot.overlay.routing.gossip;

import com.google.protobuf.ByteString;
import dev.earshot.model.ProtobufParser;
import dev.earshot.overlay.membership.Fanout;
import dev.earshot.overlay.membership.PeerTopologyReport;
import dev.earshot.overlay.routing.MemberDeclaration;
import dev.earshot.overlay.routing.RoutingFields;
import dev.earshot.overlay.routing.steering.RoutingStructure;
import dev.earshot.overlay.routing.steering.RoutingStructureContext;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.gossip.GossipFrame;
import dev.earshot.wire.gossip.GossipRoute;
import dev.earshot.wire.gossip.GroupFrame;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Puts a peer into the group of each topic that it subscribes to. A message is gossiped within its
 * topic's group, and from there up through the groups above.
 */
final class TopicGossip implements RoutingStructure {
  /** How long a peer stays in a group that it no longer needs, if leaving would start a repair. */
  private static final int VACANT_TICKS = 60;

  private final RoutingStructureContext context;
  private final GossipSettings settings;
  private final RefCountedLinks links;
  private final ReplicatedGroupTable table;
  private final PublishTargetsByGroup entryPoints;
  private final GossipRouter router;
  private final SubscribedGroups subscribed = new SubscribedGroups();
  private final Map<String, GroupMembership> groups = new LinkedHashMap<>();
  private int vacantTicks;

  TopicGossip(RoutingStructureContext context, GossipSettings settings) {
    this.context = context;
    this.settings = settings;
    this.links = new RefCountedLinks(context);
    this.table = new ReplicatedGroupTable(context, links);
    this.entryPoints = new PublishTargetsByGroup(context, links);
    this.router = new GossipRouter(context, settings, table, entryPoints, groups);
  }

  @Override
  public void declare(List<MemberDeclaration> added, List<MemberDeclaration> removed) {
    added.forEach(declaration -> subscribed.count(declaration, 1));
    removed.forEach(declaration -> subscribed.count(declaration, -1));
    // A leaf can leave without a repair, and will be gone before the next declarations come.
    vacant().stream().filter(group -> group.tree().isLeaf()).forEach(this::leave);
    context.sequence(table::start, this::takePlaces);
  }

  @Override
  public void receive(Peer from, ByteString bytes) {
    GossipFrame frame = ProtobufParser.parse(GossipFrame.parser(), bytes);
    if (frame == null) {
      context.suspendSteering();
    } else if (frame.hasTable()) {
      table.receive(from, frame.getTable());
    } else if (frame.hasGroup()) {
      receive(from, frame.getGroup());
    }
  }

  @Override
  public void onLost(String peerId) {
    table.onLost(peerId);
    entryPoints.onLost(peerId);
    groups.values().forEach(group -> group.onLost(peerId));
  }

  @Override
  public void maintain() {
    List<GroupMembership> vacant = vacant();
    vacantTicks = vacant.isEmpty() ? 0 : vacantTicks + 1;
    if (vacantTicks > VACANT_TICKS || vacant.size() > SubscribedGroups.MAX_GROUPS) {
      context.suspendSteering();
    }
    if (context.isFlooding()) {
      table.repair();
      vacant.forEach(this::leave);
      takePlaces();
      groups.values().forEach(group -> group.tree().count(/* all= */ false));
    } else {
      entryPoints.tick(table);
      groups.values().forEach(GroupMembership::tick);
    }
  }

  @Override
  public boolean steers(MemberDeclaration.Kind kind) {
    return kind == MemberDeclaration.Kind.SUBSCRIPTION;
  }

  @Override
  public Fanout spread(RoutingFields content, @Nullable ByteString route) {
    if (!table.isSettled()) {
      return Fanout.BROKEN;
    }
    if (route == null) {
      return router.originate(content);
    }
    GossipRoute came = ProtobufParser.parse(GossipRoute.parser(), route);
    return came == null ? Fanout.BROKEN : router.relay(content, came);
  }

  @Override
  public boolean isSettled() {
    return table.isSettled()
        && groups.keySet().containsAll(subscribed.groups())
        && groups.values().stream().allMatch(group -> group.tree().isPlaced());
  }

  @Override
  public long balance() {
    return table.balance() + groups.values().stream().mapToLong(it -> it.tree().balance()).sum();
  }

  @Override
  public PeerTopologyReport placement() {
    return new PeerTopologyReport(
        groups.values().stream()
            .map(group -> "." + group.topic() + (group.tree().isHead() ? " (head)" : ""))
            .toList(),
        links.peers(),
        table.size() + groups.values().stream().mapToInt(GroupMembership::entries).sum());
  }

  @Override
  public void leave() {
    table.leave();
    List.copyOf(groups.values()).forEach(this::leave);
  }

  private void receive(Peer from, GroupFrame frame) {
    String topic = frame.getTopic();
    if (frame.hasOffer()) {
      entryPoints.onOffer(topic, from, frame.getOffer());
      groups.values().forEach(group -> group.supertopic().onOffer(topic, from));
    } else if (frame.hasPart()) {
      entryPoints.onPart(topic, from.getId());
      groups.values().forEach(group -> group.supertopic().onPart(topic, from.getId()));
    }
    GroupMembership group = groups.get(topic);
    if (group != null) {
      group.receive(from, frame);
    } else if (frame.hasPlace()) {
      new GroupFrameSender(context, topic).quit(from);
    } else if (frame.hasBefriend()) {
      new GroupFrameSender(context, topic).part(from);
    }
  }

  private void takePlaces() {
    if (table.isSettled()) {
      subscribed.groups().forEach(this::takePlace);
    } else {
      context.suspendSteering();
    }
  }

  private void takePlace(String topic) {
    if (!subscribed.needs(topic)) {
      return;
    }
    if (table.hasRoomFor(topic)) {
      groups.computeIfAbsent(topic, this::newGroup).tree().takePlace(() -> onUnplaced(topic));
      return;
    }
    GroupMembership refused = groups.get(topic);
    if (refused != null) {
      if (refused.tree().isAsking()) {
        return;
      }
      leave(refused);
    }
    String wider = Objects.requireNonNullElse(table.groupAbove(topic), TopicHierarchy.ROOT);
    subscribed.widen(topic, wider);
    takePlace(wider);
  }

  /** Falls back to a group above if the table has filled up. Otherwise a repair tries again. */
  private void onUnplaced(String topic) {
    if (table.hasRoomFor(topic)) {
      context.suspendSteering();
    } else {
      takePlace(topic);
    }
  }

  private GroupMembership newGroup(String topic) {
    return new GroupMembership(
        new GroupFrameSender(context, topic), settings.parametersOf(topic), table, links);
  }

  private List<GroupMembership> vacant() {
    return groups.values().stream()
        .filter(group -> !subscribed.needs(group.topic()) && !group.tree().isAsking())
        .toList();
  }

  private void leave(GroupMembership group) {
    groups.remove(group.topic());
    group.leave();
  }
}
