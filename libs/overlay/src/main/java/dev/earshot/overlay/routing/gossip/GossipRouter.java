package dev.earshot.overlay.routing.gossip;

import com.google.protobuf.ByteString;
import dev.earshot.overlay.membership.Fanout;
import dev.earshot.overlay.routing.SteeredContent;
import dev.earshot.overlay.routing.steering.StructureContext;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.gossip.GossipRoute;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Says where a wave goes from this peer. A peer acts once, for all its groups that cover the topic.
 *
 * <p>The origin lists those groups, and the wave keeps to its list. Their heads, and all members
 * that were ready, had their places before the wave began. So it does not matter by which way a
 * peer gets it first, and the digests along the trees and from head to head reach them all.
 */
final class GossipRouter {

  private final StructureContext context;
  private final GossipSettings settings;
  private final GroupTable table;
  private final GroupEntryPoints doors;
  private final Map<String, GroupMembership> groups;

  GossipRouter(
      StructureContext context,
      GossipSettings settings,
      GroupTable table,
      GroupEntryPoints doors,
      Map<String, GroupMembership> groups) {
    this.context = context;
    this.settings = settings;
    this.table = table;
    this.doors = doors;
    this.groups = groups;
  }

  Fanout originate(SteeredContent content) {
    List<String> lineage = TopicHierarchy.of(content.topic().toString());
    long listed = 0;
    for (int level = 0; level < lineage.size(); level++) {
      listed |= table.headOf(lineage.get(level)) == null ? 0 : 1L << level;
    }
    if (listed == 0) {
      return Fanout.NOWHERE;
    }
    Step step = new Step(lineage, listed, context.self().getId());
    return step.enter() ? step.spread() : Fanout.BROKEN;
  }

  Fanout relay(SteeredContent content, GossipRoute route) {
    if (content.isRepeat() && !route.hasDoor()) {
      return Fanout.NOWHERE;
    }
    List<String> lineage = TopicHierarchy.of(content.topic().toString());
    if (route.getGroups() >>> lineage.size() != 0
        || Integer.compareUnsigned(route.getGroup(), lineage.size()) >= 0) {
      return Fanout.BROKEN;
    }
    String meant = lineage.get(route.getGroup());
    GroupMembership group = groups.get(meant);
    if (group == null || (route.hasDoor() && !group.honours(route.getDoor()))) {
      new GroupFrameSender(context, meant).part(route.getSender());
      if (route.hasDoor()) {
        return Fanout.BROKEN;
      }
    }
    return content.isRepeat()
        ? Fanout.NOWHERE
        : new Step(lineage, route.getGroups(), route.getSender().getId()).spread();
  }

  /** One wave on this peer. A level is an index into its topic's lineage. */
  private final class Step {
    private final List<String> lineage;
    private final long listed;
    private final String senderId;
    private final boolean repair;
    private final Map<String, Fanout.Hop> hops = new LinkedHashMap<>();

    Step(List<String> lineage, long listed, String senderId) {
      this.lineage = lineage;
      this.listed = listed;
      this.senderId = senderId;
      this.repair = settings.tuningOf(lineage.get(lineage.size() - 1)).repair();
    }

    /** Sees that the wave gets into its deepest group. False if it cannot yet. */
    boolean enter() {
      int level = listedAbove(lineage.size());
      if (placedAt(level) != null) {
        return true;
      }
      GroupEntryPoints.Door door = doors.into(lineage.get(level), headAt(level));
      if (door != null) {
        ByteString route = route(level).setDoor(door.offer()).build().toByteString();
        hops.put(door.member().getId(), new Fanout.Hop(door.member(), route));
      }
      return door != null;
    }

    Fanout spread() {
      for (int level = listedAbove(lineage.size()); level >= 0; level = listedAbove(level)) {
        if (table.headOf(lineage.get(level)) == null) {
          // The group is so new that this peer may be its head without knowing.
          return Fanout.BROKEN;
        }
      }
      for (int level = listedAbove(lineage.size()); level >= 0; level = listedAbove(level)) {
        GroupMembership group = placedAt(level);
        if (group != null) {
          spreadIn(group, level);
        }
      }
      List<Fanout.Hop> all = List.copyOf(hops.values());
      return repair ? Fanout.to(all) : Fanout.unprovenTo(all);
    }

    private void spreadIn(GroupMembership group, int level) {
      int above = listedAbove(level);
      add(group.gossipWithin(senderId), level, /* digest= */ false);
      if (above >= 0) {
        add(group.gossipUpTo(lineage.get(above)), above, /* digest= */ false);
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

    /** A peer gets one hop, with the payload if any of its hops has that. */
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
      return Objects.requireNonNull(table.headOf(lineage.get(level)));
    }

    private @Nullable GroupMembership placedAt(int level) {
      GroupMembership group = groups.get(lineage.get(level));
      return group != null && group.tree().isPlaced() ? group : null;
    }
  }
}
