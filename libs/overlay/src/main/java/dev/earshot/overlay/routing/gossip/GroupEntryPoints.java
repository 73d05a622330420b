package dev.earshot.overlay.routing.gossip;

import dev.earshot.overlay.routing.steering.StructureContext;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.gossip.Offer;
import dev.earshot.wire.gossip.Seek;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The members through which this peer publishes into groups that it is not in. Each is drawn at
 * random, so that a group's publishers spread over it.
 */
final class GroupEntryPoints {
  /** A member, and what it said when it was drawn. */
  record Door(Peer member, Offer offer) {}

  private static final class Entrance {
    final BestEffortLinks member;
    Offer offer = Offer.getDefaultInstance();
    int idleTicks;

    Entrance(RefCountedLinks links) {
      this.member = new BestEffortLinks(links);
    }
  }

  private final StructureContext context;
  private final RefCountedLinks links;
  private final Map<String, Entrance> byGroup = new LinkedHashMap<>();

  GroupEntryPoints(StructureContext context, RefCountedLinks links) {
    this.context = context;
    this.links = links;
  }

  /** Null until a member has been drawn and its link is up, which this sets about. */
  @Nullable Door into(String group, Peer head) {
    Entrance entrance = byGroup.computeIfAbsent(group, topic -> new Entrance(links));
    entrance.idleTicks = 0;
    if (entrance.member.size() == 0) {
      new GroupFrameSender(context, group).seek(head, Seek.newBuilder().setDraws(1));
    }
    List<Peer> up = entrance.member.up();
    return up.isEmpty() ? null : new Door(up.get(0), entrance.offer);
  }

  void onOffer(String group, Peer member, Offer offer) {
    Entrance entrance = byGroup.get(group);
    if (entrance != null && entrance.member.size() == 0) {
      entrance.member.add(member);
      entrance.offer = offer;
    }
  }

  void onPart(String group, String peerId) {
    Entrance entrance = byGroup.get(group);
    if (entrance != null) {
      entrance.member.remove(peerId);
    }
  }

  void onLost(String peerId) {
    byGroup.values().forEach(entrance -> entrance.member.remove(peerId));
  }

  /** Forgets the doors that are idle, and those of groups that are no more. */
  void tick(GroupTable table) {
    for (String group : List.copyOf(byGroup.keySet())) {
      Entrance entrance = Objects.requireNonNull(byGroup.get(group));
      entrance.member.tick();
      if (++entrance.idleTicks > GroupMembership.IDLE_TICKS || table.headOf(group) == null) {
        entrance.member.clear();
        byGroup.remove(group);
      }
    }
  }
}
