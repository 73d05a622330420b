package dev.earshot.overlay.routing.gossip;

import dev.earshot.overlay.routing.steering.RoutingStructureContext;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.gossip.Offer;
import dev.earshot.wire.gossip.Seek;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * For each group that this peer publishes to without being in it, the member to which it hands its
 * waves. Each is drawn at random, so that a group's publishers spread over its members.
 */
final class PublishTargetsByGroup {
  /** A member, and its offer, by which it can tell whether it has left the group since. */
  record EntryPoint(Peer member, Offer offer) {}

  private static final class Selection {
    final BestEffortLinks member;
    Offer offer = Offer.getDefaultInstance();
    int idleTicks;

    Selection(RefCountedLinks links) {
      this.member = new BestEffortLinks(links);
    }
  }

  private final RoutingStructureContext context;
  private final RefCountedLinks links;
  private final Map<String, Selection> byGroup = new LinkedHashMap<>();

  PublishTargetsByGroup(RoutingStructureContext context, RefCountedLinks links) {
    this.context = context;
    this.links = links;
  }

  /**
   * The entry point into a group, or null until its link is up. Starts a search if there is none.
   */
  @Nullable EntryPoint into(String group, Peer head) {
    Selection selection = byGroup.computeIfAbsent(group, topic -> new Selection(links));
    selection.idleTicks = 0;
    if (selection.member.size() == 0) {
      new GroupFrameSender(context, group).seek(head, Seek.newBuilder().setDraws(1));
    }
    List<Peer> up = selection.member.up();
    return up.isEmpty() ? null : new EntryPoint(up.get(0), selection.offer);
  }

  void onOffer(String group, Peer member, Offer offer) {
    Selection selection = byGroup.get(group);
    if (selection != null && selection.member.size() == 0) {
      selection.member.add(member);
      selection.offer = offer;
    }
  }

  void onPart(String group, String peerId) {
    Selection selection = byGroup.get(group);
    if (selection != null) {
      selection.member.remove(peerId);
    }
  }

  void onLost(String peerId) {
    byGroup.values().forEach(selection -> selection.member.remove(peerId));
  }

  /** Forgets the entry points that are idle, and those of groups that no longer exist. */
  void tick(ReplicatedGroupTable table) {
    for (String group : List.copyOf(byGroup.keySet())) {
      Selection selection = Objects.requireNonNull(byGroup.get(group));
      selection.member.tick();
      if (++selection.idleTicks > GroupMembership.IDLE_TICKS || table.headOf(group) == null) {
        selection.member.clear();
        byGroup.remove(group);
      }
    }
  }
}
