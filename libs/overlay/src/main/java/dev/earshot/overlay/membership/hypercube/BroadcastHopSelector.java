package dev.earshot.overlay.membership.hypercube;

import dev.earshot.overlay.membership.Fanout;
import dev.earshot.wire.hypercube.CubeRoute;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Chooses this peer's next hops for a broadcast. A wave continues across every dimension higher
 * than the one by which it came, which gives a spanning tree (OPAX 3.3.1).
 */
final class BroadcastHopSelector {
  /**
   * A side that has been in doubt for less than this breaks the wave, so that the origin retries
   * soon. Most doubts end within a round trip, when another contact answers.
   */
  private static final long REPAIR_MILLIS = 500;

  private final ContactTable table;
  private final long now;
  private final SubCube self;
  private final List<Fanout.Hop> hops = new ArrayList<>();
  private final List<String> unreachable = new ArrayList<>();
  private boolean doubt;
  private boolean broken;

  private BroadcastHopSelector(ContactTable table, long now) {
    this.now = now;
    this.table = table;
    this.self = table.subCube();
  }

  /**
   * Plans one wave.
   *
   * @param route null at the origin
   * @param unsure this peer's table may be stale, so the wave is forwarded but marked as broken
   */
  static Fanout plan(ContactTable table, @Nullable CubeRoute route, boolean unsure, long now) {
    if (route != null && route.getPosition() != table.subCube().position()) {
      return Fanout.BROKEN;
    }
    BroadcastHopSelector plan = new BroadcastHopSelector(table, now);
    for (int dimension = 0; dimension < plan.self.dimensionsInUse(); dimension++) {
      if (route == null || dimension > route.getDimension()) {
        plan.cross(dimension);
      } else if ((route.getCoverMap() & PositionArithmetic.bit(dimension)) != 0) {
        plan.checkSkipped(dimension);
      }
    }
    return new Fanout(plan.hops, plan.doubt, plan.broken || unsure, plan.unreachable, false);
  }

  private void cross(int dimension) {
    Neighbour contact = table.side(dimension).contact;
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

  /**
   * The sender skipped this side as empty. If this peer knows of someone there, it marks the wave
   * as broken. So one informed peer is enough to stop a wave from silently missing a newcomer.
   */
  private void checkSkipped(int dimension) {
    broken |= table.side(dimension).contact != null;
    noteDoubt(dimension);
  }

  private void noteDoubt(int dimension) {
    DimensionContactState side = table.side(dimension);
    if (side.inDoubt) {
      doubt = true;
      broken |= now - side.doubtBeganAt < REPAIR_MILLIS;
      table
          .neighbours()
          .awaited(dimension)
          .forEach(seat -> unreachable.add(seat.getPeer().getName()));
    }
  }
}
