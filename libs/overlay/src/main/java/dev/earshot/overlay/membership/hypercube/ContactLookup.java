package dev.earshot.overlay.membership.hypercube;

import dev.earshot.wire.common.Region;
import dev.earshot.wire.common.Seat;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.OptionalInt;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * One query to the bootstrap directory for peers on the sides where this peer has no contact. The
 * answer either supplies peers to dial, or shows that no peer there has a lease.
 */
final class ContactLookup {
  private final ContactTable table;
  private final long number;
  private final List<Region> regions = new ArrayList<>();

  ContactLookup(ContactTable table) {
    this.table = table;
    this.number = table.countLookup();
    SubCube self = table.subCube();
    for (int dimension = 0; dimension < self.dimensionsInUse(); dimension++) {
      if (table.side(dimension).contact == null) {
        regions.add(self.across(dimension));
      }
    }
    regions.add(PositionArithmetic.region(self.position(), self.dimensionsInUse()));
  }

  List<Region> regions() {
    return regions;
  }

  void onAnswer(List<Seat> occupants) {
    SubCube self = table.subCube();
    // A lost contact may have been the only peer that knew of a joiner, on any side. So while one
    // is being replaced, a lease on a side that seemed empty puts that side in doubt too.
    OptionalInt searchTicks = unprovenDimensions().map(d -> table.side(d).doubtTicks).min();
    Set<Integer> inhabited = new HashSet<>();
    for (Seat seat : occupants) {
      int dimension = PositionArithmetic.dimension(self.position(), seat.getPosition());
      if (dimension < SubCube.DIMENSIONS && table.side(dimension).contact == null) {
        DimensionContactState side = table.side(dimension);
        inhabited.add(dimension);
        if (searchTicks.isPresent() && side.isEmpty() && !side.lapsed) {
          table.doubt(dimension, searchTicks.getAsInt());
        }
        // Dial it even if it was thought to be gone: it has renewed its lease since then.
        table.neighbours().dial(seat, dimension);
      }
    }
    unprovenDimensions()
        .filter(dimension -> table.side(dimension).unprovenAtLookup < number)
        .filter(
            dimension -> regions.contains(self.across(dimension)) && !inhabited.contains(dimension))
        .forEach(table::onNoLease);
  }

  private IntStream unprovenDimensions() {
    return IntStream.range(0, table.subCube().dimensionsInUse())
        .filter(dimension -> table.side(dimension).unproven);
  }
}
