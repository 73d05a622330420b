package dev.earshot.overlay.routing.managed;

import com.google.protobuf.ByteString;
import dev.earshot.overlay.membership.Fanout;
import dev.earshot.overlay.membership.hypercube.Positions;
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
 * A peer's position and its neighbours at one time, and the two broadcasts.
 *
 * <p>A wave crosses each dimension that no peer on its path has crossed. Where every peer has a
 * neighbour in each dimension, those are the ones after the dimension that it came by, which is
 * OPAX's rule. In a reduced cube they include earlier ones for which the path has had no link so
 * far. OPAX leaves those out, and so a wave can miss the far half of the cube.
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
          if (!Positions.isHigh(crossed, dimension)) {
            Seat nearest = seats.get(0);
            for (Seat seat : seats) {
              if (isUp.test(seat)
                  && (!isUp.test(nearest) || Positions.isNearer(position, seat, nearest))) {
                nearest = seat;
              }
            }
            hops.add(new Fanout.Hop(nearest.getPeer(), onward(crossed, dimension)));
          }
        });
    return hops;
  }

  /** The reduced cube's. A wave that came by a diagonal link goes to all the other neighbours. */
  List<Fanout.Hop> spreadReduced(@Nullable Route came) {
    long crossed = came == null ? 0 : came.getCrossed();
    long from = came == null ? position : came.getFrom();
    long skipped = Positions.areOrthogonal(from, position) ? crossed : 0;
    List<Fanout.Hop> hops = new ArrayList<>();
    byDimension.forEach(
        (dimension, seats) -> {
          if (!Positions.isHigh(skipped, dimension)) {
            ByteString route = onward(crossed, dimension);
            seats.stream()
                .filter(seat -> seat.getPosition() != from)
                .forEach(seat -> hops.add(new Fanout.Hop(seat.getPeer(), route)));
          }
        });
    return hops;
  }

  /**
   * Sums to 1 only if both ends hold each link, and each sub-cube is connected within itself, which
   * is all that the broadcasts need. For the latter, the lowest peer of a fork's high side names
   * the lowest of its low side, which must name it too. Only the lowest of all names nobody.
   */
  long balance() {
    long balance = 0;
    for (Seat seat : neighbours()) {
      balance += edge(position, seat.getPosition()) - edge(seat.getPosition(), position);
    }
    for (var fork : byDimension.descendingMap().entrySet()) {
      long lowest = fork.getValue().get(0).getPosition();
      if (Positions.isHigh(position, fork.getKey())) {
        return balance + tie(lowest, position);
      }
      balance -= tie(position, lowest);
    }
    return balance + 1;
  }

  /** The coordinates, without the zeros that they end in. They never change while a peer stays. */
  String label() {
    int length = Long.SIZE - Long.numberOfTrailingZeros(position & Positions.first(shown()));
    StringBuilder label = new StringBuilder();
    for (int dimension = 0; dimension < Math.max(1, length); dimension++) {
      label.append(Positions.isHigh(position, dimension) ? '1' : '0');
    }
    return label.toString();
  }

  /** Random bits are shown only as far as they tell the peer from one with its coordinates. */
  private int shown() {
    return Math.max(Positions.COORDINATES, Long.SIZE - Long.numberOfTrailingZeros(dimensions));
  }

  private void add(Seat seat) {
    int dimension = Positions.dimension(position, seat.getPosition());
    byDimension.computeIfAbsent(dimension, unused -> new ArrayList<>()).add(seat);
    dimensions |= Positions.bit(dimension);
  }

  /** Past the dimension of the hop, the receiver is in a sub-cube that is all its own to cover. */
  private ByteString onward(long crossed, int dimension) {
    return Route.newBuilder()
        .setFrom(position)
        .setCrossed((crossed | dimensions) & Positions.first(dimension + 1))
        .build()
        .toByteString();
  }

  private static long edge(long from, long to) {
    return Fingerprint.mix(Fingerprint.mix(0, from), to);
  }

  private static long tie(long low, long high) {
    return Fingerprint.mix(edge(low, high), 1);
  }
}
