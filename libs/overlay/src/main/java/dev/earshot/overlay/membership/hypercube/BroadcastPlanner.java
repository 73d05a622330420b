package dev.earshot.overlay.membership.hypercube;

import dev.earshot.overlay.membership.Fanout;
import dev.earshot.wire.hypercube.CubeRoute;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** OPAX 3.3.1: a wave goes on across every dimension higher than the one that it came by. */
final class BroadcastPlanner {
  /** Most doubts end within a round trip, when another contact answers. Until then, waves retry. */
  private static final long REPAIR_MILLIS = 500;

  private final ContactTable neighbourhood;
  private final long now;
  private final SubCube self;
  private final List<Fanout.Hop> hops = new ArrayList<>();
  private final List<String> unreachable = new ArrayList<>();
  private boolean doubt;
  private boolean broken;

  private BroadcastPlanner(ContactTable neighbourhood, long now) {
    this.now = now;
    this.neighbourhood = neighbourhood;
    this.self = neighbourhood.subCube();
  }

  /** The route is null at the origin. With {@code unsure}, the wave goes on but does not count. */
  static Fanout plan(
      ContactTable neighbourhood, @Nullable CubeRoute route, boolean unsure, long now) {
    if (route != null && route.getPosition() != neighbourhood.subCube().position()) {
      return Fanout.BROKEN;
    }
    BroadcastPlanner plan = new BroadcastPlanner(neighbourhood, now);
    for (int dimension = 0; dimension < plan.self.dimensionsInUse(); dimension++) {
      if (route == null || dimension > route.getDimension()) {
        plan.cross(dimension);
      } else if ((route.getCoverMap() & Positions.bit(dimension)) != 0) {
        plan.checkSkipped(dimension);
      }
    }
    return new Fanout(plan.hops, plan.doubt, plan.broken || unsure, plan.unreachable, false);
  }

  private void cross(int dimension) {
    Neighbour contact = neighbourhood.side(dimension).contact;
    if (contact == null) {
      noteDoubt(dimension);
      return;
    }
    CubeRoute route =
        CubeRoute.newBuilder()
            .setDimension(dimension)
            .setPosition(contact.seat.getPosition())
            .setCoverMap(self.coverMap())
            .build();
    hops.add(new Fanout.Hop(contact.peer(), route.toByteString()));
  }

  /** The sender took this side for empty. One peer that knows better keeps the wave incomplete. */
  private void checkSkipped(int dimension) {
    broken |= neighbourhood.side(dimension).contact != null;
    noteDoubt(dimension);
  }

  private void noteDoubt(int dimension) {
    DimensionState side = neighbourhood.side(dimension);
    if (side.inDoubt) {
      doubt = true;
      broken |= now - side.doubtBeganAt < REPAIR_MILLIS;
      neighbourhood
          .neighbours()
          .awaited(dimension)
          .forEach(seat -> unreachable.add(seat.getPeer().getName()));
    }
  }
}
