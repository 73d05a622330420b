package dev.earshot.overlay.membership.hypercube;

import static dev.earshot.overlay.membership.hypercube.SubCube.DIMENSIONS;

import dev.earshot.overlay.membership.FailureDetector;
import dev.earshot.overlay.membership.MembershipDependencies;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.common.Seat;
import dev.earshot.wire.hypercube.View;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * The peers that this one has a link to or is dialling. It also decides which of the peers that
 * others report are worth dialling.
 */
final class NeighbourSet {
  private static final int MAX_GONE = 256;
  private static final int MAX_LEADS_PER_SIDE = 16;

  private final String selfId;
  private final long position;
  private final FailureDetector detector;
  private final IntFunction<DimensionContactState> sides;
  private final Map<String, Neighbour> byId = new LinkedHashMap<>();

  /** The positions of peers known to be gone, so that stale views do not get them dialled again. */
  private final Set<Long> gone = new LinkedHashSet<>();

  NeighbourSet(
      MembershipDependencies context, long position, IntFunction<DimensionContactState> sides) {
    this.selfId = context.host().self().getId();
    this.position = position;
    this.detector = context.detector();
    this.sides = sides;
  }

  Collection<Neighbour> all() {
    return byId.values();
  }

  @Nullable Neighbour get(String peerId) {
    return byId.get(peerId);
  }

  /** The seats across a dimension that do not answer, or not yet. */
  List<Seat> awaited(int dimension) {
    return all().stream()
        .filter(n -> n.dimension == dimension && !n.live)
        .map(n -> n.seat)
        .toList();
  }

  /** The live neighbour across a dimension that is nearest to this seat. */
  @Nullable Neighbour nearestLive(int dimension) {
    Neighbour best = null;
    for (Neighbour neighbour : all()) {
      if (neighbour.dimension == dimension
          && neighbour.live
          && (best == null || PositionArithmetic.isNearer(position, neighbour.seat, best.seat))) {
        best = neighbour;
      }
    }
    return best;
  }

  /** Stores a view unless a newer one is stored, and returns the neighbour that sent it. */
  Neighbour hear(Peer from, View view) {
    Neighbour neighbour = byId.get(from.getId());
    if (neighbour == null) {
      neighbour = add(Seat.newBuilder().setPeer(from).setPosition(view.getPosition()).build());
    }
    if (neighbour.view == null || view.getVersion() >= neighbour.view.getVersion()) {
      neighbour.view = view;
    }
    neighbour.givenUp |= gone.remove(view.getPosition());
    return neighbour;
  }

  /** Dials the view's contacts on the sides that have none. */
  void followLeads(View view) {
    for (Seat seat : view.getContactsList()) {
      int dimension = PositionArithmetic.dimension(position, seat.getPosition());
      if (dimension < DIMENSIONS && needsLead(dimension, seat)) {
        consider(seat);
      }
    }
  }

  void considerContactsOf(Neighbour neighbour) {
    neighbour.contacts().forEach(this::consider);
  }

  /** Dials a seat if its side has no contact, or if it would be a nearer one. */
  void consider(Seat seat) {
    int dimension = PositionArithmetic.dimension(position, seat.getPosition());
    if (dimension == DIMENSIONS) {
      return;
    }
    Neighbour contact = sides.apply(dimension).contact;
    if ((contact == null || PositionArithmetic.isNearer(position, seat, contact.seat))
        && !gone.contains(seat.getPosition())) {
      dial(seat, dimension);
    }
  }

  /** Dials a seat even if its peer was thought to be gone. */
  void dial(Seat seat, int dimension) {
    String id = seat.getPeer().getId();
    if (!id.equals(selfId)
        && !byId.containsKey(id)
        && awaited(dimension).size() < MAX_LEADS_PER_SIDE) {
      add(seat);
      detector.want(seat.getPeer());
    }
  }

  void forget(String peerId) {
    byId.remove(peerId);
  }

  /** Forgets a neighbour, and lets go of its link. */
  void drop(Neighbour neighbour) {
    forget(neighbour.id());
    detector.release(neighbour.id());
  }

  /** Drops a neighbour, and ignores it from now on in other peers' views. */
  void markGone(Neighbour departed) {
    drop(departed);
    gone.add(departed.seat.getPosition());
    if (gone.size() > MAX_GONE) {
      gone.remove(gone.iterator().next());
    }
  }

  /** While one seat on a side is being dialled, only a nearer one is worth dialling as well. */
  private boolean needsLead(int dimension, Seat seat) {
    return sides.apply(dimension).contact == null
        && all().stream()
            .noneMatch(
                n ->
                    n.dimension == dimension
                        && n.view == null
                        && n.waitingTicks == 0
                        && !PositionArithmetic.isNearer(position, seat, n.seat));
  }

  private Neighbour add(Seat seat) {
    Neighbour neighbour =
        new Neighbour(seat, PositionArithmetic.dimension(position, seat.getPosition()));
    byId.put(neighbour.id(), neighbour);
    return neighbour;
  }
}
