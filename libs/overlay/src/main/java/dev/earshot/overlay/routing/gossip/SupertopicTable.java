package dev.earshot.overlay.routing.gossip;

import dev.earshot.overlay.routing.steering.RoutingStructureContext;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.gossip.Befriend;
import dev.earshot.wire.gossip.Seek;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Keeps up to z members of the nearest group above this member's own, through which gossip climbs
 * the topic hierarchy. These are figures 4 and 6 of the paper.
 */
final class SupertopicTable {
  private static final int UPKEEP_TICKS = 10;
  private static final int WALK_STEPS = 2;

  private final RoutingStructureContext context;
  private final ReplicatedGroupTable groups;
  private final String ownTopic;
  private final GossipParameters parameters;
  private final Map<String, Peer> entries = new LinkedHashMap<>();

  /** Only entries that have just answered are linked: a link to a dead peer counts as a fault. */
  private final BestEffortLinks linked;

  /** The entries that have not answered the last tick's liveness check. */
  private final Set<String> unanswered = new HashSet<>();

  private @Nullable String topic;
  private boolean wantsLinks;
  private boolean checking;
  private int ticks;

  SupertopicTable(
      GroupFrameSender own,
      ReplicatedGroupTable groups,
      RefCountedLinks links,
      GossipParameters parameters) {
    this.context = own.context();
    this.groups = groups;
    this.ownTopic = own.topic();
    this.parameters = parameters;
    this.linked = new BestEffortLinks(links);
  }

  int size() {
    return entries.size();
  }

  /** The entries whose links are up, or none if the table is for another group. */
  List<Peer> upIn(String group) {
    return group.equals(topic) ? linked.up() : List.of();
  }

  Befriend share() {
    return Befriend.newBuilder()
        .setSupertopic(Objects.requireNonNullElse(topic, TopicHierarchy.ROOT))
        .addAllSuperpeers(entries.values())
        .build();
  }

  void merge(Befriend shared) {
    retarget();
    if (shared.getSupertopic().equals(topic)) {
      shared.getSuperpeersList().forEach(this::admit);
    }
  }

  void onOffer(String group, Peer member) {
    if (group.equals(topic)) {
      unanswered.remove(member.getId());
      admit(member);
      if (wantsLinks && entries.containsKey(member.getId())) {
        linked.add(member);
      }
    }
  }

  void onPart(String group, String peerId) {
    if (group.equals(topic)) {
      remove(peerId);
    }
  }

  void remove(String peerId) {
    entries.remove(peerId);
    unanswered.remove(peerId);
    linked.remove(peerId);
  }

  void clear() {
    List.copyOf(entries.keySet()).forEach(this::remove);
  }

  /**
   * Checks and refills the table. Only a few members of a group do so at a time, and the others get
   * the result when their views are shuffled.
   *
   * @param chance the probability that this member is one of those few
   * @param link whether this member must keep links to its entries, in order to send upward
   */
  void tick(double chance, boolean link) {
    wantsLinks = link;
    linked.tick();
    if (!link) {
      linked.clear();
    }
    retarget();
    if (topic == null) {
      return;
    }
    GroupFrameSender above = new GroupFrameSender(context, topic);
    boolean elected = ticks++ % UPKEEP_TICKS == 0 && context.random().nextDouble() < chance;
    if (checking) {
      checking = false;
      List.copyOf(unanswered).forEach(this::remove);
      if (entries.size() <= parameters.tau()) {
        refill(above);
      }
    } else if (entries.isEmpty() && (elected || link)) {
      refill(above);
    } else if (elected || (link && linked.size() < entries.size())) {
      check(above);
    }
  }

  /** Points the table at the nearest group above, which changes as groups form and empty. */
  private void retarget() {
    String nearest = groups.groupAbove(ownTopic);
    if (!Objects.equals(nearest, topic)) {
      topic = nearest;
      clear();
    }
  }

  private void check(GroupFrameSender above) {
    checking = true;
    for (Peer entry : entries.values()) {
      unanswered.add(entry.getId());
      above.seek(entry, Seek.newBuilder().setSteps(0));
    }
  }

  /**
   * Finds new entries by random walks from the live ones, or through the head if there are none.
   */
  private void refill(GroupFrameSender above) {
    List<Peer> alive = List.copyOf(entries.values());
    Peer head = groups.headOf(above.topic());
    if (!alive.isEmpty()) {
      for (int i = alive.size(); i < parameters.z(); i++) {
        above.seek(alive.get(i % alive.size()), Seek.newBuilder().setSteps(WALK_STEPS));
      }
    } else if (head != null) {
      above.seek(head, Seek.newBuilder().setDraws(parameters.z()));
    }
  }

  private void admit(Peer peer) {
    if (entries.size() < parameters.z() && !context.isSelf(peer)) {
      entries.putIfAbsent(peer.getId(), peer);
    }
  }
}
