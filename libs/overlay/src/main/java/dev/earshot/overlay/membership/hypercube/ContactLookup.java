package dev.earshot.overlay.membership.hypercube;

import dev.earshot.wire.common.Region;
import dev.earshot.wire.common.Seat;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.OptionalInt;
import java.util.Set;
import java.util.stream.IntStream;

/** One question to the bootstrap directory: who sits where this peer has no contact? */
final class ContactLookup {
  private final ContactTable neighbourhood;
  private final long number;
  private final List<Region> regions = new ArrayList<>();

  ContactLookup(ContactTable neighbourhood) {
    this.neighbourhood = neighbourhood;
    this.number = neighbourhood.countLookup();
    SubCube self = neighbourhood.subCube();
    for (int dimension = 0; dimension < self.dimensionsInUse(); dimension++) {
      if (neighbourhood.side(dimension).contact == null) {
        regions.add(self.across(dimension));
      }
    }
    regions.add(Positions.region(self.position(), self.dimensionsInUse()));
  }

  List<Region> regions() {
    return regions;
  }

  void onAnswer(List<Seat> occupants) {
    SubCube self = neighbourhood.subCube();
    // A lost contact may have been the only one to know of a joiner, anywhere.
    OptionalInt searchTicks = unprovenDimensions().map(d -> neighbourhood.side(d).doubtTicks).min();
    Set<Integer> inhabited = new HashSet<>();
    for (Seat seat : occupants) {
      int dimension = Positions.dimension(self.position(), seat.getPosition());
      if (dimension < SubCube.DIMENSIONS && neighbourhood.side(dimension).contact == null) {
        DimensionState side = neighbourhood.side(dimension);
        inhabited.add(dimension);
        if (searchTicks.isPresent() && side.isEmpty() && !side.lapsed) {
          neighbourhood.doubt(dimension, searchTicks.getAsInt());
        }
        // A lease outranks a refused connection: the peer has renewed it since.
        neighbourhood.neighbours().dial(seat, dimension);
      }
    }
    unprovenDimensions()
        .filter(dimension -> neighbourhood.side(dimension).unprovenAtLookup < number)
        .filter(
            dimension -> regions.contains(self.across(dimension)) && !inhabited.contains(dimension))
        .forEach(neighbourhood::prove);
  }

  private IntStream unprovenDimensions() {
    return IntStream.range(0, neighbourhood.subCube().dimensionsInUse())
        .filter(dimension -> neighbourhood.side(dimension).unproven);
  }
}
