package dev.earshot.overlay.membership.hypercube;

import dev.earshot.overlay.membership.MembershipDependencies;
import dev.earshot.wire.common.Seat;
import dev.earshot.wire.hypercube.CubeFrame;
import dev.earshot.wire.hypercube.Offer;
import dev.earshot.wire.hypercube.Seek;
import dev.earshot.wire.hypercube.View;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Handles a joiner's request ({@code Seek}): routes it toward its random target, or answers it with
 * an offer of a free region. OPAX calls the peer that makes the offer the integration champion
 * (3.5, 3.6).
 */
final class JoinRequestHandler {
  private final MembershipDependencies context;
  private final ContactTable table;

  JoinRequestHandler(MembershipDependencies context, ContactTable table) {
    this.context = context;
    this.table = table;
  }

  void onSeek(Seek seek, View self) {
    if (!seek.getAppointed() && (route(seek) || appoint(seek, self.getSeated()))) {
      return;
    }
    if (self.getSeated()) {
      offer(seek, self);
    }
  }

  /** The contact across the lowest dimension in which this peer and the target differ (3.3.3). */
  private @Nullable Neighbour nextHop(long target) {
    long differences = table.subCube().differences(target);
    return table.contacts().stream()
        .filter(contact -> (differences & PositionArithmetic.bit(contact.dimension)) != 0)
        .findFirst()
        .orElse(null);
  }

  private boolean route(Seek seek) {
    Neighbour next = table.subCube().contains(seek.getTarget()) ? null : nextHop(seek.getTarget());
    if (next == null || seek.getHops() >= SubCube.DIMENSIONS) {
      return false;
    }
    int distance = Long.bitCount(table.subCube().differences(seek.getTarget()));
    int firstDistance = seek.getHops() == 0 ? distance : seek.getFirstDistance();
    // OPAX's path shortening: the further a request has come, the likelier it is to stop here.
    if (context.host().random().nextDouble() < 1 - (double) distance / firstDistance) {
      return false;
    }
    pass(next, seek.toBuilder().setFirstDistance(firstDistance).setHops(seek.getHops() + 1));
    return true;
  }

  /**
   * Passes the request to a neighbour with a lower free dimension, which keeps the cube shallow.
   */
  private boolean appoint(Seek seek, boolean seated) {
    int own = seated ? table.subCube().integrationDimension() : SubCube.DIMENSIONS;
    List<Neighbour> roomier =
        table.neighbours().all().stream()
            .filter(n -> n.isSeated() && n.subCube().integrationDimension() < own)
            .toList();
    if (roomier.isEmpty()) {
      return false;
    }
    // Chosen at random, so that simultaneous joiners spread over the candidates.
    Neighbour chosen = roomier.get(context.host().random().nextInt(roomier.size()));
    pass(chosen, seek.toBuilder().setAppointed(true));
    return true;
  }

  private void offer(Seek seek, View self) {
    int dimension = table.subCube().integrationDimension();
    Offer.Builder offer =
        Offer.newBuilder().setAttempt(seek.getAttempt()).setDimension(dimension).setChampion(self);
    offer.addAllLeads(leadsFor(table.subCube().position() ^ PositionArithmetic.bit(dimension)));
    for (int other = 0; other < table.subCube().dimensionsInUse(); other++) {
      if (table.side(other).inDoubt) {
        offer.putDoubtTicks(other, table.side(other).doubtTicks);
      }
    }
    HypercubeFrameSender.send(
        context.detector(), seek.getJoiner(), CubeFrame.newBuilder().setOffer(offer));
  }

  /** Suggests first contacts to the joiner: the nearest known seat across each dimension. */
  private Collection<Seat> leadsFor(long joiner) {
    Map<Integer, Seat> nearest = new TreeMap<>();
    for (Neighbour contact : table.contacts()) {
      Stream.concat(Stream.of(contact.seat), contact.contacts().stream())
          .filter(
              seat -> PositionArithmetic.dimension(joiner, seat.getPosition()) == contact.dimension)
          .reduce((best, seat) -> PositionArithmetic.isNearer(joiner, seat, best) ? seat : best)
          .ifPresent(seat -> nearest.put(contact.dimension, seat));
    }
    return nearest.values();
  }

  private void pass(Neighbour next, Seek.Builder seek) {
    HypercubeFrameSender.send(
        context.detector(), next.peer(), CubeFrame.newBuilder().setSeek(seek));
  }
}
