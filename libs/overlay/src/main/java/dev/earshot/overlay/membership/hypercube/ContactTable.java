package dev.earshot.overlay.membership.hypercube;

import static dev.earshot.overlay.membership.hypercube.SubCube.DIMENSIONS;

import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.overlay.host.Scheduler;
import dev.earshot.overlay.membership.FailureDetector;
import dev.earshot.overlay.membership.MembershipContext;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.common.Seat;
import dev.earshot.wire.hypercube.Offer;
import dev.earshot.wire.hypercube.View;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** One seat's knowledge of the cube, and its repair: a contact across each inhabited dimension. */
final class ContactTable {
  /** How long a seat is dialled on hearsay alone. */
  private static final int DIAL_TICKS = 5;

  /** A peer has been silent for at least this long when its link says so. */
  private static final int SILENT_TICKS = 2;

  /** Hears of changes, once the neighbourhood is consistent again. */
  interface Listener {
    /** A contact or the cover map has changed. */
    void changed();

    /** A side has lost its contact, or found one after doubt. */
    void repaired();

    /** Someone answers from across a dimension that was taken for empty. */
    void discovered(Neighbour neighbour, boolean lapsed);

    /** A seat is known to be given up. */
    void vacated(long position);

    /** A side has no contact, and the bootstrap directory may know of one. */
    void needsLookup();

    /** A side stayed silent for the whole grace period. */
    void lapsed(List<Seat> silent);
  }

  private final long position;
  private final FailureDetector watch;
  private final Scheduler scheduler;
  private final int graceTicks;
  private final Listener listener;
  private final DimensionState[] sides = new DimensionState[DIMENSIONS];
  private final NeighbourSet neighbours;

  private long coverMap = -1L;
  private long lookups;

  ContactTable(MembershipContext context, long position, Listener listener) {
    this.position = position;
    this.watch = context.watch();
    this.scheduler = context.host().scheduler();
    this.graceTicks = (int) (context.settings().graceMillis() / NodeSettings.HEARTBEAT_MILLIS);
    this.listener = listener;
    this.neighbours = new NeighbourSet(context, position, this::side);
    Arrays.setAll(sides, dimension -> new DimensionState());
  }

  SubCube subCube() {
    return new SubCube(position, coverMap);
  }

  DimensionState side(int dimension) {
    return sides[dimension];
  }

  NeighbourSet neighbours() {
    return neighbours;
  }

  List<Neighbour> contacts() {
    List<Neighbour> contacts = new ArrayList<>();
    for (int dimension = 0; dimension < subCube().dimensionsInUse(); dimension++) {
      if (sides[dimension].contact != null) {
        contacts.add(sides[dimension].contact);
      }
    }
    return contacts;
  }

  /** Starts a joiner off with its champion's knowledge, which holds up to their own dimension. */
  void inherit(Seat champion, Offer offer) {
    SubCube theirs = new SubCube(champion.getPosition(), offer.getChampion().getCoverMap());
    for (int dimension = 0; dimension <= offer.getDimension(); dimension++) {
      if (dimension == offer.getDimension() || !theirs.covers(dimension)) {
        sides[dimension].vacant = false;
        doubtUnproven(dimension, offer.getDoubtTicksOrDefault(dimension, 0));
      }
    }
    neighbours.consider(champion);
    offer.getLeadsList().forEach(neighbours::consider);
    update();
  }

  /** Takes a view from a peer that has a link to this one. */
  void onView(Peer from, View view) {
    Neighbour neighbour = neighbours.hear(from, view);
    if (!neighbour.live && watch.isUp(from.getId())) {
      neighbour.live = true;
      elect(neighbour.dimension);
    }
    // Nearer contacts can wait for the tick, by when a burst of joins has brought nearer ones yet.
    neighbour.viewIsNew = true;
    neighbours.followLeads(view);
  }

  void onSilent(String peerId) {
    Neighbour neighbour = neighbours.get(peerId);
    if (neighbour != null && neighbour.live) {
      neighbour.live = false;
      neighbour.waitingTicks = 0;
      elect(neighbour.dimension);
      if (sides[neighbour.dimension].contact == null) {
        doubtUnproven(neighbour.dimension, SILENT_TICKS);
        search(neighbour);
      }
    }
  }

  void onClosed(String peerId) {
    onSilent(peerId);
    Neighbour neighbour = neighbours.get(peerId);
    if (neighbour != null && !sides[neighbour.dimension].inDoubt) {
      neighbours.forget(peerId);
    }
  }

  /** Departure, on the peer's behalf if need be (OPAX 3.7 and appendix E), from its last view. */
  void onGone(String peerId, boolean inTouch) {
    Neighbour departed = neighbours.get(peerId);
    if (departed == null) {
      return;
    }
    neighbours.bury(departed);
    listener.vacated(departed.seat.getPosition());
    boolean wasLive = departed.live;
    departed.live = false;
    int dimension = departed.dimension;
    DimensionState side = sides[dimension];
    if (side.isEmpty()) {
      return;
    }
    elect(dimension);
    if (side.contact != null) {
      neighbours.considerContactsOf(departed);
    } else if (inTouch && wasLive && leavesNobodyBehind(departed)) {
      side.settle(null);
      update();
    } else {
      doubtUnproven(dimension, 0);
      search(departed);
    }
  }

  /** Counts a look-up that begins now, and returns its number. */
  long countLookup() {
    return ++lookups;
  }

  /**
   * The bootstrap directory has no lease on a side. Only silent neighbours can keep it in doubt.
   */
  void prove(int dimension) {
    sides[dimension].unproven = false;
    if (neighbours.awaited(dimension).isEmpty()) {
      sides[dimension].settle(null);
      update();
    }
  }

  /** The bootstrap directory has a lease on a side that was taken for empty. */
  void doubt(int dimension, int ticksSoFar) {
    doubtUnproven(dimension, ticksSoFar);
    update();
  }

  void tick() {
    for (int dimension = 0; dimension < DIMENSIONS; dimension++) {
      DimensionState side = sides[dimension];
      if (side.inDoubt && ++side.doubtTicks > graceTicks) {
        side.settle(null);
        side.lapsed = true;
        update();
        listener.lapsed(neighbours.awaited(dimension));
      } else if (side.unproven) {
        listener.needsLookup();
      }
    }
    for (Neighbour neighbour : new ArrayList<>(neighbours.all())) {
      if (neighbour.live) {
        if (neighbour.viewIsNew || knowsMore(neighbour)) {
          neighbour.viewIsNew = false;
          neighbours.considerContactsOf(neighbour);
        }
      } else if (++neighbour.waitingTicks > DIAL_TICKS && !sides[neighbour.dimension].inDoubt) {
        neighbours.drop(neighbour);
      }
    }
  }

  /** Makes the nearest live neighbour the contact. A side left without one is the caller's care. */
  private void elect(int dimension) {
    DimensionState side = sides[dimension];
    Neighbour best = neighbours.nearestLive(dimension);
    if (side.inDoubt ? best != null : side.contact != null && !side.contact.live) {
      listener.repaired();
    }
    if (best == null) {
      side.contact = null;
      return;
    }
    for (Neighbour other : neighbours.all()) {
      if (other.dimension == dimension && other.live && !other.equals(best)) {
        watch.release(other.id());
      }
    }
    if (best.equals(side.contact)) {
      return;
    }
    boolean discovered = side.vacant;
    boolean lapsed = side.lapsed;
    side.settle(best);
    watch.want(best.peer());
    update();
    if (discovered) {
      listener.discovered(best, lapsed);
    }
    best.givenUp = false;
  }

  private void search(Neighbour lost) {
    neighbours.considerContactsOf(lost);
    new ArrayList<>(neighbours.all()).forEach(neighbours::considerContactsOf);
    for (Seat seat : neighbours.awaited(lost.dimension)) {
      watch.want(seat.getPeer());
    }
    update();
    listener.needsLookup();
  }

  private void doubtUnproven(int dimension, int ticksSoFar) {
    DimensionState side = sides[dimension];
    side.doubt(ticksSoFar, scheduler.now());
    side.unproven = true;
    side.unprovenAtLookup = lookups;
  }

  private boolean leavesNobodyBehind(Neighbour departed) {
    return departed.subCube().isAloneWithin(departed.dimension + 1) && !knowsMore(departed);
  }

  /** Two peers face the same regions below their own dimension, so should cover the same ones. */
  private boolean knowsMore(Neighbour neighbour) {
    return (coverMap & ~neighbour.subCube().coverMap() & Positions.first(neighbour.dimension)) != 0;
  }

  private void update() {
    coverMap = 0;
    for (int dimension = 0; dimension < DIMENSIONS; dimension++) {
      coverMap |= sides[dimension].isEmpty() ? Positions.bit(dimension) : 0;
    }
    listener.changed();
  }
}
