package dev.earshot.overlay.routing.multiring;

import dev.earshot.overlay.routing.steering.Fingerprint;
import dev.earshot.overlay.routing.steering.RoutingStructureContext;
import dev.earshot.wire.multiring.Appoint;
import dev.earshot.wire.multiring.Card;
import dev.earshot.wire.multiring.RingFrame;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Keeps each inner ring filled with fast peers, evenly spaced, at the configured ratio to the ring
 * around it. Each peer decides from its own views, and takes one step at a time, in the outermost
 * ring that needs one.
 *
 * <p>A <i>gap</i> is the number of steps in a ring between two adjacent members of the next ring
 * in.
 */
final class InnerRingElection {
  /** A member is replaced only by a peer that is this much faster, so that noise moves nobody. */
  private static final double MARGIN = 1.25;

  /** A member judges the density by its own gap and those of this many members on each side. */
  private static final int WINDOW = 3;

  /** How many members a window may lack, or have too many. Above 0.5, no step undoes another. */
  private static final double SLACK = 0.7;

  /** All members of a window see the same need, so each acts with a chance of one in this many. */
  private static final int ONE_IN = 4;

  private static final Comparator<Card> SPEED =
      Comparator.comparingLong(Card::getThroughput)
          .thenComparingLong(member -> Fingerprint.of(member.getPlace().getPeer().getId()));

  private final RoutingStructureContext context;
  private final NestedRings rings;
  private final PlaceSwapProtocol swaps;
  private final int ratio;

  InnerRingElection(
      RoutingStructureContext context, NestedRings rings, PlaceSwapProtocol swaps, int ratio) {
    this.context = context;
    this.rings = rings;
    this.swaps = swaps;
    this.ratio = ratio;
  }

  void step() {
    for (int level = 0; level < rings.depth(); level++) {
      RingView ring = rings.at(level);
      if (ring.isStable() && (keepDensity(ring) || yieldToFaster(ring) || keepSpacing(ring))) {
        return;
      }
    }
    RingView innermost = rings.at(rings.depth());
    if (innermost.isStable() && innermost.isLarge() && isUnopposed(innermost)) {
      rings.setDepth(rings.depth() + 1);
    }
  }

  void onAppoint(Appoint appoint) {
    if (appoint.getRing() == rings.depth() + 1) {
      rings.setDepth(appoint.getRing());
    }
  }

  /**
   * Whether this peer should elect itself: no inner member is near, and no peer nearby is faster.
   */
  private boolean isUnopposed(RingView ring) {
    return RingSide.BOTH.stream().allMatch(side -> ring.gap(side) == 0 || ring.gap(side) > ratio)
        && RingSide.BOTH.stream()
            .flatMap(side -> ring.members(side).stream().limit(ratio / 2))
            .allMatch(member -> SPEED.compare(member, ring.own()) < 0);
  }

  /** Appoints another member where the inner ring has too few, and resigns where too many. */
  private boolean keepDensity(RingView ring) {
    for (RingSide side : RingSide.BOTH) {
      if (ring.gap(side) == 0 && ring.isLarge()) {
        return appoint(ring, side, 2 * ratio);
      }
    }
    if (ring.gap(RingSide.RIGHT) == 0) {
      int size = ring.members(RingSide.RIGHT).size() + 1;
      return ring.isSmall()
          && (size >= (1 + SLACK) * ratio ? appoint(ring, RingSide.RIGHT, size) : resign(ring));
    }
    List<Card> window = window(rings.at(ring.level + 1));
    double lacking = window.stream().mapToInt(Card::getGap).sum() / (double) ratio - window.size();
    if (Math.abs(lacking) < SLACK || context.random().nextInt(ONE_IN) != 0) {
      return false;
    }
    return lacking > 0 ? appoint(ring, RingSide.RIGHT, ring.gap(RingSide.RIGHT)) : resign(ring);
  }

  /** The members by whose gaps the density is judged. Empty while one of the gaps is unknown. */
  private static List<Card> window(RingView inner) {
    List<Card> window =
        Stream.concat(
                Stream.of(inner.own()),
                RingSide.BOTH.stream().flatMap(side -> inner.members(side).stream().limit(WINDOW)))
            .distinct()
            .toList();
    return inner.isStable() && window.stream().allMatch(it -> it.getGap() > 0) ? window : List.of();
  }

  /** Appoints the fastest peer in the middle half of a gap. False if none is known. */
  private boolean appoint(RingView ring, RingSide side, int gap) {
    Optional<Card> best =
        ring.members(side).stream().limit(gap - 1 - gap / 4).skip(gap / 4).max(SPEED);
    Appoint.Builder appoint = Appoint.newBuilder().setRing(ring.level + 1);
    best.ifPresent(
        it ->
            context.hint(
                it.getPlace().getPeer(), RingFrame.newBuilder().setAppoint(appoint).build()));
    return best.isPresent();
  }

  /** Leaves the next ring in, but only if that is this peer's innermost ring. */
  private boolean resign(RingView ring) {
    boolean innermost = rings.depth() == ring.level + 1;
    if (innermost) {
      rings.setDepth(ring.level);
    }
    return innermost;
  }

  /** Swaps with a clearly faster peer, looking halfway to the next inner member on each side. */
  private boolean yieldToFaster(RingView ring) {
    long own = ring.own().getThroughput();
    Optional<Card> faster =
        RingSide.BOTH.stream()
            .flatMap(side -> ring.members(side).stream().limit(ring.gap(side) / 2))
            .max(SPEED)
            .filter(best -> own > 0 && best.getThroughput() > MARGIN * own);
    faster.ifPresent(best -> swaps.begin(best, /* withDepths= */ true));
    return faster.isPresent();
  }

  /** Swaps with the peer that is midway between the members on either side. */
  private boolean keepSpacing(RingView ring) {
    int left = ring.gap(RingSide.LEFT);
    int right = ring.gap(RingSide.RIGHT);
    int steps = Math.abs(left - right) / 2;
    boolean uneven = left > 0 && right > 0 && steps > 0;
    // Two members that always moved at the same moment would pass the difference back and forth.
    if (uneven && context.random().nextInt(ONE_IN) != 0) {
      Card midway = ring.members(left > right ? RingSide.LEFT : RingSide.RIGHT).get(steps - 1);
      swaps.begin(midway, /* withDepths= */ false);
    }
    return uneven;
  }
}
