package dev.earshot.overlay.membership.hypercube;

import static dev.earshot.overlay.membership.hypercube.SubCube.DIMENSIONS;

import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.overlay.host.Scheduler;
import dev.earshot.overlay.membership.FailureDetector;
import dev.earshot.overlay.membership.MembershipDependencies;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.common.Seat;
import dev.earshot.wire.hypercube.Offer;
import dev.earshot.wire.hypercube.View;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * This peer's routing table for the hypercube. It keeps one contact across each dimension that has
 * peers on the other side, and replaces contacts that fail.
 *
 * <p>Broadcasts skip a side that is empty. So a side that loses its contact is in doubt, and
 * becomes empty only on evidence or after the grace period.
 */
final class ContactTable {
  /** How long to keep dialling a peer that only others have reported. */
  private static final int DIAL_TICKS = 5;

  /** A peer has already been silent for at least this long when the failure detector reports it. */
  private static final int SILENT_TICKS = 2;

  /** Receives changes, once the table is consistent again. */
  interface Listener {
    /** A contact or the cover map has changed. */
    void changed();

    /** A side has lost its contact, or found one after doubt. */
    void repaired();

    /** A peer has answered from a side that was considered empty. */
    void discovered(Neighbour neighbour, boolean lapsed);

    /** The peer at this position is known to be gone. */
    void vacated(long position);

    /** A side has no contact, and the bootstrap directory may know of one. */
    void needsLookup();

    /** A side stayed silent for the whole grace period. */
    void lapsed(List<Seat> silent);
  }

  private final long position;
  private final FailureDetector detector;
  private final Scheduler scheduler;
  private final int graceTicks;
  private final Listener listener;
  private final DimensionContactState[] sides = new DimensionContactState[DIMENSIONS];
  private final NeighbourSet neighbours;

  private long coverMap = -1L;
  private long lookups;

  ContactTable(MembershipDependencies context, long position, Listener listener) {
    this.position = position;
    this.detector = context.detector();
    this.scheduler = context.host().scheduler();
    this.graceTicks = (int) (context.settings().graceMillis() / NodeSettings.HEARTBEAT_MILLIS);
    this.listener = listener;
    this.neighbours = new NeighbourSet(context, position, this::side);
    Arrays.setAll(sides, dimension -> new DimensionContactState());
  }

  SubCube subCube() {
    return new SubCube(position, coverMap);
  }

  DimensionContactState side(int dimension) {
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

  /**
   * Fills a joiner's table from the offer. The offering peer's knowledge is valid for the joiner up
   * to the dimension in which the two differ.
   */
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
    if (!neighbour.live && detector.isUp(from.getId())) {
      neighbour.live = true;
      chooseContact(neighbour.dimension);
    }
    // The search for nearer contacts waits for the next tick, so a burst of joins causes only one.
    neighbour.viewIsNew = true;
    neighbours.followLeads(view);
  }

  void onSilent(String peerId) {
    Neighbour neighbour = neighbours.get(peerId);
    if (neighbour != null && neighbour.live) {
      neighbour.live = false;
      neighbour.waitingTicks = 0;
      chooseContact(neighbour.dimension);
      if (sides[neighbour.dimension].contact == null) {
        doubtUnproven(neighbour.dimension, SILENT_TICKS);
        searchForContact(neighbour);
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

  /** Handles a peer that has left or died, using its last view (OPAX 3.7 and appendix E). */
  void onGone(String peerId, boolean inTouch) {
    Neighbour departed = neighbours.get(peerId);
    if (departed == null) {
      return;
    }
    neighbours.markGone(departed);
    listener.vacated(departed.seat.getPosition());
    boolean wasLive = departed.live;
    departed.live = false;
    int dimension = departed.dimension;
    DimensionContactState side = sides[dimension];
    if (side.isEmpty()) {
      return;
    }
    chooseContact(dimension);
    if (side.contact != null) {
      neighbours.considerContactsOf(departed);
    } else if (inTouch && wasLive && leavesNobodyBehind(departed)) {
      // The link was up to the end, so the last view is current, and it shows nobody else there.
      side.settle(null);
      update();
    } else {
      doubtUnproven(dimension, 0);
      searchForContact(departed);
    }
  }

  /** Counts a look-up that begins now, and returns its number. */
  long countLookup() {
    return ++lookups;
  }

  /** The directory has no lease on this side, so it is empty unless a known neighbour is silent. */
  void onNoLease(int dimension) {
    sides[dimension].unproven = false;
    if (neighbours.awaited(dimension).isEmpty()) {
      sides[dimension].settle(null);
      update();
    }
  }

  /** The directory has a lease on a side that was considered empty. */
  void doubt(int dimension, int ticksSoFar) {
    doubtUnproven(dimension, ticksSoFar);
    update();
  }

  void tick() {
    for (int dimension = 0; dimension < DIMENSIONS; dimension++) {
      DimensionContactState side = sides[dimension];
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

  /** Makes the nearest live neighbour the contact. If there is none, the caller handles that. */
  private void chooseContact(int dimension) {
    DimensionContactState side = sides[dimension];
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
        detector.release(other.id());
      }
    }
    if (best.equals(side.contact)) {
      return;
    }
    boolean discovered = side.vacant;
    boolean lapsed = side.lapsed;
    side.settle(best);
    detector.want(best.peer());
    update();
    if (discovered) {
      listener.discovered(best, lapsed);
    }
    best.givenUp = false;
  }

  private void searchForContact(Neighbour lost) {
    neighbours.considerContactsOf(lost);
    new ArrayList<>(neighbours.all()).forEach(neighbours::considerContactsOf);
    for (Seat seat : neighbours.awaited(lost.dimension)) {
      detector.want(seat.getPeer());
    }
    update();
    listener.needsLookup();
  }

  private void doubtUnproven(int dimension, int ticksSoFar) {
    DimensionContactState side = sides[dimension];
    side.doubt(ticksSoFar, scheduler.now());
    side.unproven = true;
    side.unprovenAtLookup = lookups;
  }

  private boolean leavesNobodyBehind(Neighbour departed) {
    return departed.subCube().isAloneWithin(departed.dimension + 1) && !knowsMore(departed);
  }

  /**
   * Whether the neighbour knows of peers on a side that this peer considers empty. Below the
   * dimension in which two peers differ, they face the same sides and should agree.
   */
  private boolean knowsMore(Neighbour neighbour) {
    return (coverMap
            & ~neighbour.subCube().coverMap()
            & PositionArithmetic.first(neighbour.dimension))
        != 0;
  }

  private void update() {
    coverMap = 0;
    for (int dimension = 0; dimension < DIMENSIONS; dimension++) {
      coverMap |= sides[dimension].isEmpty() ? PositionArithmetic.bit(dimension) : 0;
    }
    listener.changed();
  }
}
