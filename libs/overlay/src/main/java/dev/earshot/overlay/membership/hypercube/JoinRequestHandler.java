package dev.earshot.overlay.membership.hypercube;

import dev.earshot.overlay.membership.MembershipContext;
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

/** Takes a joiner's request to an integration champion, and makes the offer (OPAX 3.5, 3.6). */
final class JoinRequestHandler {
  private final MembershipContext context;
  private final ContactTable neighbourhood;

  JoinRequestHandler(MembershipContext context, ContactTable neighbourhood) {
    this.context = context;
    this.neighbourhood = neighbourhood;
  }

  void onSeek(Seek seek, View self) {
    if (!seek.getAppointed() && (route(seek) || appoint(seek, self.getSeated()))) {
      return;
    }
    if (self.getSeated()) {
      offer(seek, self);
    }
  }

  /** The contact across the lowest dimension that still parts this peer from the target (3.3.3). */
  private @Nullable Neighbour nextHop(long target) {
    long differences = neighbourhood.subCube().differences(target);
    return neighbourhood.contacts().stream()
        .filter(contact -> (differences & Positions.bit(contact.dimension)) != 0)
        .findFirst()
        .orElse(null);
  }

  private boolean route(Seek seek) {
    Neighbour next =
        neighbourhood.subCube().contains(seek.getTarget()) ? null : nextHop(seek.getTarget());
    if (next == null || seek.getHops() >= SubCube.DIMENSIONS) {
      return false;
    }
    int distance = Long.bitCount(neighbourhood.subCube().differences(seek.getTarget()));
    int firstDistance = seek.getHops() == 0 ? distance : seek.getFirstDistance();
    // Path shortening: the further a request has come, the likelier a peer is to keep it.
    if (context.host().random().nextDouble() < 1 - (double) distance / firstDistance) {
      return false;
    }
    pass(next, seek.toBuilder().setFirstDistance(firstDistance).setHops(seek.getHops() + 1));
    return true;
  }

  /** Hands the request to a neighbour with more to give, so that low dimensions fill first. */
  private boolean appoint(Seek seek, boolean seated) {
    int own = seated ? neighbourhood.subCube().integrationDimension() : SubCube.DIMENSIONS;
    List<Neighbour> roomier =
        neighbourhood.neighbours().all().stream()
            .filter(n -> n.isSeated() && n.subCube().integrationDimension() < own)
            .toList();
    if (roomier.isEmpty()) {
      return false;
    }
    // Any of them, so that simultaneous joiners do not all make for the same one.
    Neighbour chosen = roomier.get(context.host().random().nextInt(roomier.size()));
    pass(chosen, seek.toBuilder().setAppointed(true));
    return true;
  }

  private void offer(Seek seek, View self) {
    int dimension = neighbourhood.subCube().integrationDimension();
    Offer.Builder offer =
        Offer.newBuilder().setAttempt(seek.getAttempt()).setDimension(dimension).setChampion(self);
    offer.addAllLeads(leadsFor(neighbourhood.subCube().position() ^ Positions.bit(dimension)));
    for (int other = 0; other < neighbourhood.subCube().dimensionsInUse(); other++) {
      if (neighbourhood.side(other).inDoubt) {
        offer.putDoubtTicks(other, neighbourhood.side(other).doubtTicks);
      }
    }
    CubeFrames.send(context.watch(), seek.getJoiner(), CubeFrame.newBuilder().setOffer(offer));
  }

  private Collection<Seat> leadsFor(long joiner) {
    Map<Integer, Seat> nearest = new TreeMap<>();
    for (Neighbour contact : neighbourhood.contacts()) {
      Stream.concat(Stream.of(contact.seat), contact.contacts().stream())
          .filter(seat -> Positions.dimension(joiner, seat.getPosition()) == contact.dimension)
          .reduce((best, seat) -> Positions.isNearer(joiner, seat, best) ? seat : best)
          .ifPresent(seat -> nearest.put(contact.dimension, seat));
    }
    return nearest.values();
  }

  private void pass(Neighbour next, Seek.Builder seek) {
    CubeFrames.send(context.watch(), next.peer(), CubeFrame.newBuilder().setSeek(seek));
  }
}
