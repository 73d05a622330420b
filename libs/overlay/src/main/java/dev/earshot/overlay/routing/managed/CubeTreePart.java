package dev.earshot.overlay.routing.managed;

import dev.earshot.overlay.membership.hypercube.Positions;
import dev.earshot.overlay.routing.managed.CubeTree.Leaf;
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

/** One part of one tree: who is in it, since when, and who has yet to be told of a change. */
final class CubeTreePart {
  static final long LEASE_MILLIS = 20_000;

  /** A longer gap between calls ages no lease further, as the fault may well be the manager's. */
  private static final long LONGEST_GAP_MILLIS = 2_000;

  private static final int MAX_EXPIRIES_PER_CALL = 8;
  private static final int MAX_NOTICES_PER_CALL = 256;

  private static final class Entry {
    final Leaf leaf;

    /** Only a neighbour has told of it. Some of its own neighbours may still be missing. */
    boolean hearsay = true;

    long heardAt;
    long version;
    long shaken;

    Entry(Leaf leaf) {
      this.leaf = leaf;
    }
  }

  private final Region region;
  private final CubeTree tree;
  private final RandomGenerator random;
  private final long epoch;

  /** By peer id, the longest unheard first. */
  private final Map<String, Entry> entries = new LinkedHashMap<>();

  private final Set<Entry> untold = new LinkedHashSet<>();
  private long version;
  private long leaseClock;
  private long calledAt;

  CubeTreePart(Region region, CubeTree tree, RandomGenerator random, long now) {
    this.region = region;
    this.tree = tree;
    this.random = random;
    this.epoch = random.nextLong();
    this.calledAt = now;
  }

  CubeTree tree() {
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
      // The leaver will pass nothing on. Its neighbours report it, and the first of them does.
      remove(known);
      return response.build();
    }
    boolean forgotten = request.hasHeld() && request.getHeld().getEpoch() != epoch;
    if (forgotten && (known == null || known.hearsay) && !request.hasRecollection()) {
      return response.setUnknown(true).build();
    }
    // The first to come may not be the first in the cube, and a repeat may have lost its notices.
    boolean doubtful = entries.isEmpty() || known != null;
    request.getRecollection().getNeighboursList().forEach(this::hearOf);
    Entry caller = seat(request);
    request.getUnreachableList().stream()
        .map(entries::get)
        .filter(entry -> !caller.equals(entry))
        .forEach(this::remove);
    expire();
    untold.remove(caller);
    if (!request.getHeld().equals(stampOf(caller))) {
      response.setView(viewOf(caller));
    }
    doubtful |= !handOverNotices(response);
    return response.setDoubtful(doubtful && !request.hasHeld()).build();
  }

  private Entry seat(CheckInRequest request) {
    Peer peer = request.getPeer();
    Entry entry = entries.get(peer.getId());
    if (entry == null || (request.hasPosition() && request.getPosition() != entry.leaf.position)) {
      remove(entry);
      long position = request.hasPosition() ? request.getPosition() : vacancy();
      Leaf usurper = tree.at(position);
      remove(usurper == null ? null : entryOf(usurper));
      entry = add(peer, position, /* shakes= */ request.hasHeld());
    }
    entry.hearsay = false;
    entry.heardAt = leaseClock;
    entries.remove(peer.getId());
    entries.put(peer.getId(), entry);
    return entry;
  }

  private long vacancy() {
    long coordinates = tree.vacancy(region.getBits(), region.getLength(), random);
    return Positions.withRandomHalf(coordinates, random.nextLong());
  }

  /** With all its neighbours in the tree, a peer's view is at once what it was before. */
  private void hearOf(Seat seat) {
    if (Positions.region(seat.getPosition(), region.getLength()).equals(region)
        && !knows(seat.getPeer())
        && tree.at(seat.getPosition()) == null) {
      add(seat.getPeer(), seat.getPosition(), /* shakes= */ true);
    }
  }

  private Entry add(Peer peer, long position, boolean shakes) {
    Entry entry = new Entry(new Leaf(peer, position));
    entry.heardAt = leaseClock;
    entries.put(peer.getId(), entry);
    version++;
    touch(entry, shakes);
    tree.add(entry.leaf).forEach(leaf -> touch(entryOf(leaf), shakes));
    return entry;
  }

  private void remove(@Nullable Entry entry) {
    if (entry != null) {
      entries.remove(entry.leaf.peer.getId());
      untold.remove(entry);
      version++;
      tree.remove(entry.leaf).forEach(leaf -> touch(entryOf(leaf), /* shakes= */ true));
    }
  }

  private void touch(Entry entry, boolean shakes) {
    entry.version = version;
    entry.shaken = shakes ? version : entry.shaken;
    if (!entry.hearsay || !shakes) {
      untold.add(entry);
    }
  }

  /** Ends with the caller at the latest, whose lease is new. */
  private void expire() {
    for (int i = 0; i < MAX_EXPIRIES_PER_CALL; i++) {
      Entry oldest = entries.values().iterator().next();
      if (leaseClock - oldest.heardAt <= LEASE_MILLIS) {
        return;
      }
      remove(oldest);
    }
  }

  /** Says whether everyone who must hear of a join is among them. */
  private boolean handOverNotices(CheckInResponse.Builder response) {
    boolean all = true;
    Iterator<Entry> next = untold.iterator();
    while (next.hasNext() && response.getNoticesCount() < MAX_NOTICES_PER_CALL) {
      Entry entry = next.next();
      next.remove();
      if (entry.hearsay) {
        all = false;
      } else {
        response.addNotices(Notice.newBuilder().setPeer(entry.leaf.peer).setView(viewOf(entry)));
      }
    }
    return all && untold.isEmpty();
  }

  private View viewOf(Entry entry) {
    View.Builder view =
        View.newBuilder()
            .setStamp(stampOf(entry))
            .setTier(region.getLength())
            .setPosition(entry.leaf.position)
            .setDelegate(tree.isDelegate(entry.leaf))
            .setShaken(entry.shaken);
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
