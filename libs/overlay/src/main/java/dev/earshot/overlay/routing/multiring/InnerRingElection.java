package dev.earshot.overlay.routing.multiring;

import dev.earshot.overlay.routing.steering.Fingerprint;
import dev.earshot.overlay.routing.steering.StructureContext;
import dev.earshot.wire.multiring.Appoint;
import dev.earshot.wire.multiring.Card;
import dev.earshot.wire.multiring.RingFrame;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Decides who is in the inner rings, and where. Each peer goes by what it sees, and takes one step
 * at a time, in the outermost ring that needs one.
 */
final class InnerRingElection {
  /** A member is replaced only by a peer that is this much faster, so that noise moves nobody. */
  private static final double MARGIN = 1.25;

  /** A member counts the gaps of this many others on each side, and its own. */
  private static final int WINDOW = 3;

  /** Those gaps may be this many members off the ratio. Above a half, no step undoes another. */
  private static final double SLACK = 0.7;

  /** Everyone in a window sees the same need, and it takes only one to meet it. */
  private static final int ONE_IN = 4;

  private static final Comparator<Card> SPEED =
      Comparator.comparingLong(Card::getThroughput)
          .thenComparingLong(card -> Fingerprint.of(card.getPlace().getPeer().getId()));

  private final StructureContext context;
  private final NestedRings rings;
  private final PlaceSwapProtocol swaps;
  private final int ratio;

  InnerRingElection(
      StructureContext context, NestedRings rings, PlaceSwapProtocol swaps, int ratio) {
    this.context = context;
    this.rings = rings;
    this.swaps = swaps;
    this.ratio = ratio;
  }

  void step() {
    for (int level = 0; level < rings.depth(); level++) {
      RingView ring = rings.at(level);
      if (ring.isCalm() && (keepCount(ring) || makeWay(ring) || keepSpacing(ring))) {
        return;
      }
    }
    RingView innermost = rings.at(rings.depth());
    if (innermost.isCalm() && innermost.isLarge() && isUnopposed(innermost)) {
      rings.setDepth(rings.depth() + 1);
    }
  }

  void onAppoint(Appoint appoint) {
    if (appoint.getRing() == rings.depth() + 1) {
      rings.setDepth(appoint.getRing());
    }
  }

  /** The first members of an inner ring elect themselves. */
  private boolean isUnopposed(RingView ring) {
    return RingSide.BOTH.stream().allMatch(side -> ring.gap(side) == 0 || ring.gap(side) > ratio)
        && RingSide.BOTH.stream()
            .flatMap(side -> ring.cards(side).stream().limit(ratio / 2))
            .allMatch(card -> SPEED.compare(card, ring.own()) < 0);
  }

  /** Appoints another member where the inner ring has too few, and resigns where too many. */
  private boolean keepCount(RingView ring) {
    for (RingSide side : RingSide.BOTH) {
      if (ring.gap(side) == 0 && ring.isLarge()) {
        return appoint(ring, side, 2 * ratio);
      }
    }
    if (ring.gap(RingSide.RIGHT) == 0) {
      int size = ring.cards(RingSide.RIGHT).size() + 1;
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

  /** Empty while a gap is unknown. */
  private static List<Card> window(RingView inner) {
    List<Card> window =
        Stream.concat(
                Stream.of(inner.own()),
                RingSide.BOTH.stream().flatMap(side -> inner.cards(side).stream().limit(WINDOW)))
            .distinct()
            .toList();
    return inner.isCalm() && window.stream().allMatch(it -> it.getGap() > 0) ? window : List.of();
  }

  /** The fastest peer in the middle half of a gap. */
  private boolean appoint(RingView ring, RingSide side, int gap) {
    Optional<Card> best =
        ring.cards(side).stream().limit(gap - 1 - gap / 4).skip(gap / 4).max(SPEED);
    Appoint.Builder appoint = Appoint.newBuilder().setRing(ring.level + 1);
    best.ifPresent(
        it ->
            context.hint(
                it.getPlace().getPeer(), RingFrame.newBuilder().setAppoint(appoint).build()));
    return best.isPresent();
  }

  /** Only from the innermost ring that it is in. */
  private boolean resign(RingView ring) {
    boolean innermost = rings.depth() == ring.level + 1;
    if (innermost) {
      rings.setDepth(ring.level);
    }
    return innermost;
  }

  /** A member's neighbourhood reaches halfway to the next member on each side. */
  private boolean makeWay(RingView ring) {
    long own = ring.own().getThroughput();
    Optional<Card> faster =
        RingSide.BOTH.stream()
            .flatMap(side -> ring.cards(side).stream().limit(ring.gap(side) / 2))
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
      Card midway = ring.cards(left > right ? RingSide.LEFT : RingSide.RIGHT).get(steps - 1);
      swaps.begin(midway, /* withDepths= */ false);
    }
    return uneven;
  }
}
