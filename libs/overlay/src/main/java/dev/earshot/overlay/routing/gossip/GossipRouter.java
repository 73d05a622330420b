package dev.earshot.overlay.routing.gossip;

import com.google.protobuf.ByteString;
import dev.earshot.overlay.membership.Fanout;
import dev.earshot.overlay.routing.RoutingFields;
import dev.earshot.overlay.routing.steering.RoutingStructureContext;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.gossip.GossipRoute;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Decides where a wave goes from this peer. The peer forwards it once, for all of its groups that
 * cover the topic.
 *
 * <p>Forwarding once is safe while groups form because the origin lists the groups in the route,
 * and the wave keeps to that list. The heads of those groups, and all members that were ready, had
 * their places before the wave began. So it does not matter by which path a peer first gets the
 * wave: the digests along each tree, and from head to head, reach them all.
 */
final class GossipRouter {

  private final RoutingStructureContext context;
  private final GossipSettings settings;
  private final ReplicatedGroupTable table;
  private final PublishTargetsByGroup entryPoints;
  private final Map<String, GroupMembership> groups;

  GossipRouter(
      RoutingStructureContext context,
      GossipSettings settings,
      ReplicatedGroupTable table,
      PublishTargetsByGroup entryPoints,
      Map<String, GroupMembership> groups) {
    this.context = context;
    this.settings = settings;
    this.table = table;
    this.entryPoints = entryPoints;
    this.groups = groups;
  }

  Fanout originate(RoutingFields content) {
    List<String> topicPath = TopicHierarchy.of(content.topic().toString());
    long listed = 0;
    for (int level = 0; level < topicPath.size(); level++) {
      listed |= table.headOf(topicPath.get(level)) == null ? 0 : 1L << level;
    }
    if (listed == 0) {
      return Fanout.NOWHERE;
    }
    Step step = new Step(topicPath, listed, context.self().getId());
    return step.enter() ? step.spread() : Fanout.BROKEN;
  }

  Fanout relay(RoutingFields content, GossipRoute route) {
    if (content.isRepeat() && !route.hasDoor()) {
      return Fanout.NOWHERE;
    }
    List<String> topicPath = TopicHierarchy.of(content.topic().toString());
    if (route.getGroups() >>> topicPath.size() != 0
        || Integer.compareUnsigned(route.getGroup(), topicPath.size()) >= 0) {
      return Fanout.BROKEN;
    }
    String targetGroup = topicPath.get(route.getGroup());
    GroupMembership group = groups.get(targetGroup);
    if (group == null || (route.hasDoor() && !group.honoursOffer(route.getDoor()))) {
      new GroupFrameSender(context, targetGroup).part(route.getSender());
      // The origin sent the wave only here, so it must retry through another member.
      if (route.hasDoor()) {
        return Fanout.BROKEN;
      }
    }
    return content.isRepeat()
        ? Fanout.NOWHERE
        : new Step(topicPath, route.getGroups(), route.getSender().getId()).spread();
  }

  /** The routing of one wave on this peer. A level is an index into {@link TopicHierarchy#of}. */
  private final class Step {
    private final List<String> topicPath;
    private final long listed;
    private final String senderId;
    private final boolean repair;
    private final Map<String, Fanout.Hop> hops = new LinkedHashMap<>();

    Step(List<String> topicPath, long listed, String senderId) {
      this.topicPath = topicPath;
      this.listed = listed;
      this.senderId = senderId;
      this.repair = settings.parametersOf(topicPath.get(topicPath.size() - 1)).repair();
    }

    /** At the origin, gets the wave into its deepest group. False if there is no way in yet. */
    boolean enter() {
      int level = listedAbove(topicPath.size());
      if (placedAt(level) != null) {
        return true;
      }
      PublishTargetsByGroup.EntryPoint entryPoint =
          entryPoints.into(topicPath.get(level), headAt(level));
      if (entryPoint != null) {
        ByteString route = route(level).setDoor(entryPoint.offer()).build().toByteString();
        hops.put(entryPoint.member().getId(), new Fanout.Hop(entryPoint.member(), route));
      }
      return entryPoint != null;
    }

    Fanout spread() {
      for (int level = listedAbove(topicPath.size()); level >= 0; level = listedAbove(level)) {
        if (table.headOf(topicPath.get(level)) == null) {
          // This peer has not heard of the group yet, and may even be its head. The origin retries.
          return Fanout.BROKEN;
        }
      }
      for (int level = listedAbove(topicPath.size()); level >= 0; level = listedAbove(level)) {
        GroupMembership group = placedAt(level);
        if (group != null) {
          spreadIn(group, level);
        }
      }
      List<Fanout.Hop> all = List.copyOf(hops.values());
      // Gossip alone may miss a member, so without repair the receipt must not claim to be
      // complete.
      return repair ? Fanout.to(all) : Fanout.unprovenTo(all);
    }

    private void spreadIn(GroupMembership group, int level) {
      int above = listedAbove(level);
      add(group.gossipWithin(senderId), level, /* digest= */ false);
      if (above >= 0) {
        add(group.gossipUpTo(topicPath.get(above)), above, /* digest= */ false);
      }
      if (repair) {
        add(group.tree().neighbours(), level, /* digest= */ true);
      }
      if (repair && above >= 0 && group.tree().isHead()) {
        Peer head = headAt(above);
        if (!context.isSelf(head)) {
          group.linkToHeadAbove(head);
          add(List.of(head), above, /* digest= */ true);
        }
      }
    }

    /** Keeps one hop for each peer, preferring the payload to a digest. */
    private void add(List<Peer> peers, int level, boolean digest) {
      if (peers.isEmpty()) {
        return;
      }
      ByteString route = route(level).build().toByteString();
      for (Peer peer : peers) {
        Fanout.Hop earlier = hops.get(peer.getId());
        if (!peer.getId().equals(senderId) && (earlier == null || (earlier.digest() && !digest))) {
          hops.put(peer.getId(), new Fanout.Hop(peer, route, null, digest));
        }
      }
    }

    private GossipRoute.Builder route(int level) {
      return GossipRoute.newBuilder().setGroups(listed).setGroup(level).setSender(context.self());
    }

    /** The next listed level toward the root, or -1. */
    private int listedAbove(int level) {
      return Long.SIZE - 1 - Long.numberOfLeadingZeros(listed & ((1L << level) - 1));
    }

    private Peer headAt(int level) {
      return Objects.requireNonNull(table.headOf(topicPath.get(level)));
    }

    private @Nullable GroupMembership placedAt(int level) {
      GroupMembership group = groups.get(topicPath.get(level));
      return group != null && group.tree().isPlaced() ? group : null;
    }
  }
}
