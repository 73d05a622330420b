package dev.earshot.overlay.routing.managed;

import com.google.protobuf.ByteString;
import dev.earshot.overlay.membership.Fanout;
import dev.earshot.overlay.membership.hypercube.PositionArithmetic;
import dev.earshot.overlay.routing.steering.Fingerprint;
import dev.earshot.wire.common.Seat;
import dev.earshot.wire.managed.Route;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Picks a wave's next hops in the full or the reduced cube, from a snapshot of one peer's position
 * and neighbours.
 *
 * <p>A wave crosses each dimension that no peer on its path has crossed. If every peer has a
 * neighbour in each dimension, those are the dimensions after the one that it came by, which is
 * OPAX's rule. In a reduced cube they also include earlier dimensions in which the path has had no
 * link so far. OPAX leaves those out, and so can miss the far half of the cube.
 */
final class ManagedCubeRouter {
  private final long position;

  /** Each dimension's neighbours, the lowest position first. */
  private final NavigableMap<Integer, List<Seat>> byDimension = new TreeMap<>();

  private long dimensions;

  ManagedCubeRouter(long position, Collection<Seat> neighbours) {
    this.position = position;
    neighbours.stream()
        .filter(seat -> seat.getPosition() != position)
        .sorted((one, other) -> Long.compareUnsigned(one.getPosition(), other.getPosition()))
        .forEach(this::add);
  }

  List<Seat> neighbours() {
    return byDimension.values().stream().flatMap(List::stream).toList();
  }

  /** The full cube's broadcast: one neighbour in each dimension, so n - 1 transmissions in all. */
  List<Fanout.Hop> spreadOnce(@Nullable Route came, Predicate<Seat> isUp) {
    long crossed = came == null ? 0 : came.getCrossed();
    List<Fanout.Hop> hops = new ArrayList<>();
    byDimension.forEach(
        (dimension, seats) -> {
          if (!PositionArithmetic.isHigh(crossed, dimension)) {
            Seat nearest = seats.get(0);
            for (Seat seat : seats) {
              if (isUp.test(seat)
                  && (!isUp.test(nearest)
                      || PositionArithmetic.isNearer(position, seat, nearest))) {
                nearest = seat;
              }
            }
            hops.add(new Fanout.Hop(nearest.getPeer(), onward(crossed, dimension)));
          }
        });
    return hops;
  }

  /**
   * The reduced cube's broadcast. A wave that came by a diagonal link, one between positions that
   * differ in several coordinates, goes to all the other neighbours.
   */
  List<Fanout.Hop> spreadReduced(@Nullable Route came) {
    long crossed = came == null ? 0 : came.getCrossed();
    long from = came == null ? position : came.getFrom();
    long skipped = PositionArithmetic.areOrthogonal(from, position) ? crossed : 0;
    List<Fanout.Hop> hops = new ArrayList<>();
    byDimension.forEach(
        (dimension, seats) -> {
          if (!PositionArithmetic.isHigh(skipped, dimension)) {
            ByteString route = onward(crossed, dimension);
            seats.stream()
                .filter(seat -> seat.getPosition() != from)
                .forEach(seat -> hops.add(new Fanout.Hop(seat.getPeer(), route)));
          }
        });
    return hops;
  }

  /**
   * This peer's share of the audit's sum. The sum is 1 only if both ends hold each link and each
   * sub-cube is connected, which is all that the broadcasts need.
   *
   * <p>To prove connectivity, the lowest peers of a fork's two sides must be linked: the one on the
   * high side adds a fingerprint of that link, and the other subtracts it. Only the lowest peer of
   * all is on no high side, and it adds 1.
   */
  long balance() {
    long balance = 0;
    for (Seat seat : neighbours()) {
      balance += edge(position, seat.getPosition()) - edge(seat.getPosition(), position);
    }
    for (var fork : byDimension.descendingMap().entrySet()) {
      long lowest = fork.getValue().get(0).getPosition();
      if (PositionArithmetic.isHigh(position, fork.getKey())) {
        return balance + spanningEdge(lowest, position);
      }
      balance -= spanningEdge(position, lowest);
    }
    return balance + 1;
  }

  /** The position as shown to users: its coordinates, without trailing zeros. */
  String label() {
    int length =
        Long.SIZE - Long.numberOfTrailingZeros(position & PositionArithmetic.first(shown()));
    StringBuilder label = new StringBuilder();
    for (int dimension = 0; dimension < Math.max(1, length); dimension++) {
      label.append(PositionArithmetic.isHigh(position, dimension) ? '1' : '0');
    }
    return label.toString();
  }

  /** How many bits to show. Random bits count only if a neighbour has the same coordinates. */
  private int shown() {
    return Math.max(
        PositionArithmetic.COORDINATES, Long.SIZE - Long.numberOfTrailingZeros(dimensions));
  }

  private void add(Seat seat) {
    int dimension = PositionArithmetic.dimension(position, seat.getPosition());
    byDimension.computeIfAbsent(dimension, unused -> new ArrayList<>()).add(seat);
    dimensions |= PositionArithmetic.bit(dimension);
  }

  /** The route of a hop. Later dimensions are cleared, as the receiver must cover that sub-cube. */
  private ByteString onward(long crossed, int dimension) {
    return Route.newBuilder()
        .setFrom(position)
        .setCrossed((crossed | dimensions) & PositionArithmetic.first(dimension + 1))
        .build()
        .toByteString();
  }

  private static long edge(long from, long to) {
    return Fingerprint.mix(Fingerprint.mix(0, from), to);
  }

  private static long spanningEdge(long low, long high) {
    return Fingerprint.mix(edge(low, high), 1);
  }
}
