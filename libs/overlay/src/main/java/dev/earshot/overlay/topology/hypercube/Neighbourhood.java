package dev.earshot.overlay.topology.hypercube;

import static dev.earshot.overlay.topology.hypercube.SubCube.DIMENSIONS;

import dev.earshot.overlay.host.Scheduler;
import dev.earshot.overlay.host.Settings;
import dev.earshot.overlay.link.PeerWatch;
import dev.earshot.overlay.topology.Topology;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.common.Seat;
import dev.earshot.wire.hypercube.Offer;
import dev.earshot.wire.hypercube.View;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One seat's knowledge of the cube, and its repair: a contact across each inhabited dimension. */
final class Neighbourhood {
  /** How long a seat is dialled on hearsay alone. */
  private static final int DIAL_TICKS = 5;

  /** A peer has been silent for at least this long when its link says so. */
  private static final int SILENT_TICKS = 2;

  private static final int MAX_GONE = 256;
  private static final int MAX_LEADS_PER_SIDE = 16;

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

  private final String selfId;
  private final long position;
  private final PeerWatch watch;
  private final Scheduler scheduler;
  private final int graceTicks;
  private final Listener listener;
  private final Side[] sides = new Side[DIMENSIONS];
  private final Map<String, Neighbour> neighbours = new LinkedHashMap<>();

  /** Seats that were given up, which stale views must not bring back. */
  private final Set<Long> gone = new LinkedHashSet<>();

  private long coverMap = -1L;
  private long lookups;

  Neighbourhood(Topology.Context context, long position, Listener listener) {
    this.selfId = context.host().self().getId();
    this.position = position;
    this.watch = context.watch();
    this.scheduler = context.host().scheduler();
    this.graceTicks = (int) (context.settings().graceMillis() / Settings.HEARTBEAT_MILLIS);
    this.listener = listener;
    Arrays.setAll(sides, dimension -> new Side());
  }

  SubCube subCube() {
    return new SubCube(position, coverMap);
  }

  Side side(int dimension) {
    return sides[dimension];
  }

  Collection<Neighbour> all() {
    return neighbours.values();
  }

  @Nullable Neighbour get(String peerId) {
    return neighbours.get(peerId);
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

  /** The seats across a dimension that do not answer, or not yet. */
  List<Seat> awaited(int dimension) {
    return all().stream()
        .filter(n -> n.dimension == dimension && !n.live)
        .map(n -> n.seat)
        .toList();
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
    consider(champion);
    offer.getLeadsList().forEach(this::consider);
    update();
  }

  /** Takes a view from a peer that has a link to this one. */
  void onView(Peer from, View view) {

    Neighbour neighbour = neighbours.get(from.getId());
    if (neighbour == null) {
      neighbour = add(Seat.newBuilder().setPeer(from).setPosition(view.getPosition()).build());
    }
    if (neighbour.view == null || view.getVersion() >= neighbour.view.getVersion()) {
      neighbour.view = view;
    }
    neighbour.givenUp |= gone.remove(view.getPosition());
    if (!neighbour.live && watch.isUp(from.getId())) {
      neighbour.live = true;
      elect(neighbour.dimension);
    }
    // Nearer contacts can wait for the tick, by when a burst of joins has brought nearer ones yet.
    neighbour.viewIsNew = true;
    for (Seat seat : view.getContactsList()) {
      int dimension = Positions.dimension(position, seat.getPosition());
      if (dimension < DIMENSIONS && needsLead(dimension, seat)) {
        consider(seat);
      }
    }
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
      neighbours.remove(peerId);
    }
  }

  /** Departure, on the peer's behalf if need be (OPAX 3.7 and appendix E), from its last view. */
  void onGone(String peerId, boolean inTouch) {
    Neighbour departed = neighbours.remove(peerId);
    if (departed == null) {
      return;
    }
    watch.release(peerId);
    bury(departed.seat.getPosition());
    boolean wasLive = departed.live;
    departed.live = false;
    int dimension = departed.dimension;
    Side side = sides[dimension];
    if (side.isEmpty()) {
      return;
    }
    elect(dimension);
    if (side.contact != null) {
      considerContactsOf(departed);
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
    if (awaited(dimension).isEmpty()) {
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
      Side side = sides[dimension];
      if (side.inDoubt && ++side.doubtTicks > graceTicks) {
        side.settle(null);
        side.lapsed = true;

        update();
        listener.lapsed(awaited(dimension));
      } else if (side.unproven) {
        listener.needsLookup();
      }
    }
    for (Neighbour neighbour : new ArrayList<>(all())) {
      if (neighbour.live) {
        if (neighbour.viewIsNew || knowsMore(neighbour)) {
          neighbour.viewIsNew = false;
          considerContactsOf(neighbour);
        }
      } else if (++neighbour.waitingTicks > DIAL_TICKS && !sides[neighbour.dimension].inDoubt) {
        neighbours.remove(neighbour.id());
        watch.release(neighbour.id());
      }
    }
  }

  /** Dials a seat if its side has no contact, or if it would be a nearer one. */
  void consider(Seat seat) {
    int dimension = Positions.dimension(position, seat.getPosition());
    if (dimension == DIMENSIONS) {
      return;
    }
    Neighbour contact = sides[dimension].contact;
    if ((contact == null || Positions.isNearer(position, seat, contact.seat))
        && !gone.contains(seat.getPosition())) {
      dial(seat, dimension);
    }
  }

  /** While a seat is being dialled, only a nearer one is worth a second call. */
  private boolean needsLead(int dimension, Seat seat) {
    return sides[dimension].contact == null
        && all().stream()
            .noneMatch(
                n ->
                    n.dimension == dimension
                        && n.view == null
                        && n.waitingTicks == 0
                        && !Positions.isNearer(position, seat, n.seat));
  }

  /** Dials a seat even if it was taken for gone. */
  void dial(Seat seat, int dimension) {
    String id = seat.getPeer().getId();
    if (!id.equals(selfId)
        && !neighbours.containsKey(id)
        && awaited(dimension).size() < MAX_LEADS_PER_SIDE) {
      add(seat);
      watch.want(seat.getPeer());
    }
  }

  private Neighbour add(Seat seat) {
    Neighbour neighbour = new Neighbour(seat, Positions.dimension(position, seat.getPosition()));
    neighbours.put(neighbour.id(), neighbour);
    return neighbour;
  }

  /** Makes the nearest live neighbour the contact. A side left without one is the caller's care. */
  private void elect(int dimension) {
    Side side = sides[dimension];
    Neighbour best = null;
    for (Neighbour neighbour : all()) {
      if (neighbour.dimension == dimension
          && neighbour.live
          && (best == null || Positions.isNearer(position, neighbour.seat, best.seat))) {
        best = neighbour;
      }
    }
    if (side.inDoubt ? best != null : side.contact != null && !side.contact.live) {
      listener.repaired();
    }
    if (best == null) {
      side.contact = null;
      return;
    }
    for (Neighbour other : all()) {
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
    considerContactsOf(lost);
    new ArrayList<>(all()).forEach(this::considerContactsOf);
    for (Seat seat : awaited(lost.dimension)) {
      watch.want(seat.getPeer());
    }
    update();
    listener.needsLookup();
  }

  private void doubtUnproven(int dimension, int ticksSoFar) {
    Side side = sides[dimension];
    side.doubt(ticksSoFar, scheduler.now());
    side.unproven = true;
    side.unprovenAtLookup = lookups;
  }

  private void considerContactsOf(Neighbour neighbour) {
    neighbour.contacts().forEach(this::consider);
  }

  private boolean leavesNobodyBehind(Neighbour departed) {
    return departed.subCube().isAloneWithin(departed.dimension + 1) && !knowsMore(departed);
  }

  /** Two peers face the same regions below their own dimension, so should cover the same ones. */
  private boolean knowsMore(Neighbour neighbour) {
    return (coverMap & ~neighbour.subCube().coverMap() & Positions.first(neighbour.dimension)) != 0;
  }

  private void bury(long seatPosition) {
    gone.add(seatPosition);
    if (gone.size() > MAX_GONE) {
      gone.remove(gone.iterator().next());
    }
    listener.vacated(seatPosition);
  }

  private void update() {
    coverMap = 0;
    for (int dimension = 0; dimension < DIMENSIONS; dimension++) {
      coverMap |= sides[dimension].isEmpty() ? Positions.bit(dimension) : 0;
    }
    listener.changed();
  }
}
