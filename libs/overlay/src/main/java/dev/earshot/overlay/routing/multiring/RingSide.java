package dev.earshot.overlay.routing.multiring;

import dev.earshot.wire.multiring.Place;
import java.util.Comparator;
import java.util.List;

/** The two directions around a ring. Keys rise to the right. */
enum RingSide {
  LEFT,
  RIGHT;

  static final List<RingSide> BOTH = List.of(LEFT, RIGHT);

  /** By key, and then by id. Two peers share a key only after a swap that failed halfway. */
  static final Comparator<Place> ORDER =
      Comparator.comparing(Place::getKey, Long::compareUnsigned)
          .thenComparing(place -> place.getPeer().getId());

  /** The direction in which the distance in keys is shorter. */
  static RingSide towards(Place from, Place to) {
    long ahead = to.getKey() - from.getKey();
    return (ahead == 0 ? ORDER.compare(to, from) : ahead) > 0 ? RIGHT : LEFT;
  }

  RingSide opposite() {
    return this == LEFT ? RIGHT : LEFT;
  }

  /** Whether, going this way from the start, one place comes before another. */
  boolean meetsFirst(Place start, Place one, Place other) {
    Comparator<Place> order = this == RIGHT ? ORDER : ORDER.reversed();
    boolean afterStart = order.compare(start, one) < 0;
    boolean beforeOther = order.compare(one, other) < 0;
    return order.compare(start, other) < 0 ? afterStart && beforeOther : afterStart || beforeOther;
  }
}
