package dev.earshot.overlay.routing.managed;

import dev.earshot.overlay.membership.hypercube.PositionArithmetic;
import dev.earshot.overlay.routing.managed.CubeLayoutTree.Leaf;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.common.Region;
import dev.earshot.wire.common.Seat;
import dev.earshot.wire.managed.CheckInRequest;
import dev.earshot.wire.managed.CheckInResponse;
import dev.earshot.wire.managed.Notice;
import dev.earshot.wire.managed.Stamp;
import dev.earshot.wire.managed.View;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * A manager's state for one part of one cube's tree. It handles check-ins, and tracks the peers in
 * the part, their leases, and which of them have yet to be sent a new view.
 */
final class LayoutTreePartition {
  static final long LEASE_MILLIS = 20_000;

  /**
   * A gap between calls ages the leases by at most this much. In a longer silence the manager
   * itself may have been cut off, and should not expire every peer.
   */
  private static final long LONGEST_GAP_MILLIS = 2_000;

  private static final int MAX_EXPIRIES_PER_CALL = 8;
  private static final int MAX_NOTICES_PER_CALL = 256;

  private static final class Entry {
    final Leaf leaf;

    /** Known only from a neighbour's report. Some of its own neighbours may still be missing. */
    boolean secondHand = true;

    long heardAt;
    long version;

    /** The last version at which its view changed for another reason than a join. */
    long disruptedAt;

    Entry(Leaf leaf) {
      this.leaf = leaf;
    }
  }

  private final Region region;
  private final CubeLayoutTree tree;
  private final RandomGenerator random;
  private final long epoch;

  /** By peer id, the oldest lease first. */
  private final Map<String, Entry> entries = new LinkedHashMap<>();

  private final Set<Entry> pendingViews = new LinkedHashSet<>();
  private long version;
  private long leaseClock;
  private long calledAt;

  LayoutTreePartition(Region region, CubeLayoutTree tree, RandomGenerator random, long now) {
    this.region = region;
    this.tree = tree;
    this.random = random;
    this.epoch = random.nextLong();
    this.calledAt = now;
  }

  CubeLayoutTree tree() {
    return tree;
  }

  long calledAt() {
    return calledAt;
  }

  boolean knows(Peer peer) {
    return entries.containsKey(peer.getId());
  }

  CheckInResponse checkIn(CheckInRequest request, long now) {
    leaseClock += Math.min(now - calledAt, LONGEST_GAP_MILLIS);
    calledAt = now;
    Entry known = entries.get(request.getPeer().getId());
    CheckInResponse.Builder response = CheckInResponse.newBuilder();
    if (request.getLeaving()) {
      // A leaver forwards no views. The next caller does, such as a neighbour that reports it.
      remove(known);
      return response.build();
    }
    boolean forgotten = request.hasHeld() && request.getHeld().getEpoch() != epoch;
    if (forgotten && (known == null || known.secondHand) && !request.hasRecollection()) {
      return response.setUnknown(true).build();
    }
    // A join is doubtful if the part is empty, as a restarted manager may not know the cube's other
    // peers yet. So is a repeated join, as the notices in the first reply may be lost.
    boolean doubtful = entries.isEmpty() || known != null;
    request.getRecollection().getNeighboursList().forEach(this::addSecondHand);
    Entry caller = admit(request);
    request.getUnreachableList().stream()
        .map(entries::get)
        .filter(entry -> !caller.equals(entry))
        .forEach(this::remove);
    expire();
    pendingViews.remove(caller);
    if (!request.getHeld().equals(stampOf(caller))) {
      response.setView(viewOf(caller));
    }
    doubtful |= !handOverNotices(response);
    return response.setDoubtful(doubtful && !request.hasHeld()).build();
  }

  /** Adds the caller or renews its lease. It displaces any other peer at its position. */
  private Entry admit(CheckInRequest request) {
    Peer peer = request.getPeer();
    Entry entry = entries.get(peer.getId());
    if (entry == null || (request.hasPosition() && request.getPosition() != entry.leaf.position)) {
      remove(entry);
      long position = request.hasPosition() ? request.getPosition() : vacancy();
      Leaf occupant = tree.at(position);
      remove(occupant == null ? null : entryOf(occupant));
      entry = add(peer, position, /* disrupts= */ request.hasHeld());
    }
    entry.secondHand = false;
    entry.heardAt = leaseClock;
    entries.remove(peer.getId());
    entries.put(peer.getId(), entry);
    return entry;
  }

  private long vacancy() {
    long coordinates = tree.vacancy(region.getBits(), region.getLength(), random);
    return PositionArithmetic.withRandomHalf(coordinates, random.nextLong());
  }

  /**
   * Adds a neighbour that a caller remembers, so that the caller gets its old view back at once.
   */
  private void addSecondHand(Seat seat) {
    if (PositionArithmetic.region(seat.getPosition(), region.getLength()).equals(region)
        && !knows(seat.getPeer())
        && tree.at(seat.getPosition()) == null) {
      add(seat.getPeer(), seat.getPosition(), /* disrupts= */ true);
    }
  }

  private Entry add(Peer peer, long position, boolean disrupts) {
    Entry entry = new Entry(new Leaf(peer, position));
    entry.heardAt = leaseClock;
    entries.put(peer.getId(), entry);
    version++;
    touch(entry, disrupts);
    tree.add(entry.leaf).forEach(leaf -> touch(entryOf(leaf), disrupts));
    return entry;
  }

  private void remove(@Nullable Entry entry) {
    if (entry != null) {
      entries.remove(entry.leaf.peer.getId());
      pendingViews.remove(entry);
      version++;
      tree.remove(entry.leaf).forEach(leaf -> touch(entryOf(leaf), /* disrupts= */ true));
    }
  }

  private void touch(Entry entry, boolean disrupts) {
    entry.version = version;
    entry.disruptedAt = disrupts ? version : entry.disruptedAt;
    if (!entry.secondHand || !disrupts) {
      pendingViews.add(entry);
    }
  }

  /** Removes a few expired peers. The map never empties, as the caller's lease was just renewed. */
  private void expire() {
    for (int i = 0; i < MAX_EXPIRIES_PER_CALL; i++) {
      Entry oldest = entries.values().iterator().next();
      if (leaseClock - oldest.heardAt <= LEASE_MILLIS) {
        return;
      }
      remove(oldest);
    }
  }

  /** Adds pending views for the caller to forward. Returns whether none had to be left out. */
  private boolean handOverNotices(CheckInResponse.Builder response) {
    boolean all = true;
    Iterator<Entry> next = pendingViews.iterator();
    while (next.hasNext() && response.getNoticesCount() < MAX_NOTICES_PER_CALL) {
      Entry entry = next.next();
      next.remove();
      if (entry.secondHand) {
        all = false;
      } else {
        response.addNotices(Notice.newBuilder().setPeer(entry.leaf.peer).setView(viewOf(entry)));
      }
    }
    return all && pendingViews.isEmpty();
  }

  private View viewOf(Entry entry) {
    View.Builder view =
        View.newBuilder()
            .setStamp(stampOf(entry))
            .setTier(region.getLength())
            .setPosition(entry.leaf.position)
            .setDelegate(tree.isDelegate(entry.leaf))
            .setShaken(entry.disruptedAt);
    for (Leaf neighbour : tree.neighbours(entry.leaf)) {
      view.addNeighbours(Seat.newBuilder().setPeer(neighbour.peer).setPosition(neighbour.position));
    }
    return view.build();
  }

  private Stamp stampOf(Entry entry) {
    return Stamp.newBuilder().setEpoch(epoch).setVersion(entry.version).build();
  }

  private Entry entryOf(Leaf leaf) {
    return Objects.requireNonNull(entries.get(leaf.peer.getId()));
  }
}
