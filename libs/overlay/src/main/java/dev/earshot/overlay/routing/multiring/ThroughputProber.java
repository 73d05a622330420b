package dev.earshot.overlay.routing.multiring;

import com.google.protobuf.ByteString;
import dev.earshot.overlay.routing.steering.RoutingStructureContext;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.multiring.Card;
import dev.earshot.wire.multiring.Probe;
import dev.earshot.wire.multiring.RingFrame;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Measures this peer's throughput by timing round trips to a fast peer nearby, whether or not there
 * is traffic. Two empty probes give the base latency, as the first may have to connect. The extra
 * time that a padded probe takes is the padding's time on the wire. The padding starts small in
 * each measurement, so that it does not clog a slow link.
 */
final class ThroughputProber {
  static final int MIN_BYTES = 4 << 10;
  static final int MAX_BYTES = 512 << 10;
  private static final ByteString PADDING = ByteString.copyFrom(new byte[MAX_BYTES]);

  /** Shorter times are scheduling noise, so peers that are faster than this all count as equal. */
  private static final long MIN_MILLIS = 10;

  /** The padding grows until it takes about this long. Half of that is enough for a sample. */
  private static final long AIMED_MILLIS = 100;

  private static final long TIMEOUT_MILLIS = 3_000;
  private static final long FIRST_PERIOD_MILLIS = 500;
  private static final int EMPTY_TRIPS = 2;

  /** The best of this many samples counts, since noise can only make a sample worse. */
  private static final int SAMPLES = 4;

  private static final int PARTNERS = 3;

  /** A smaller relative change is not worth announcing to other peers. */
  private static final double NOTABLE = 0.05;

  private static final class Measurement {
    final Peer partner;
    int trips;
    int bytes = MIN_BYTES;
    long sentAt;
    long emptyMillis = Long.MAX_VALUE;

    Measurement(Peer partner) {
      this.partner = partner;
    }

    long rate(long millis) {
      return 1_000L * bytes / Math.max(MIN_MILLIS, millis);
    }
  }

  private final RoutingStructureContext context;
  private final MultiringSettings settings;
  private final Deque<Long> samples = new ArrayDeque<>();
  private @Nullable Measurement open;
  private long number;
  private long turns;
  private long dueAt;
  private long formerEmptyMillis = Long.MAX_VALUE;
  private long throughput;

  ThroughputProber(RoutingStructureContext context, MultiringSettings settings) {
    this.context = context;
    this.settings = settings;
    this.throughput = context.capacity();
    this.dueAt = context.scheduler().now();
  }

  /** In bytes a second, or 0 until it is known. */
  long throughput() {
    return throughput;
  }

  void measureIfDue(NestedRings rings) {
    long now = context.scheduler().now();
    if (open != null && now - open.sentAt >= TIMEOUT_MILLIS) {
      record(open.rate(TIMEOUT_MILLIS));
    }
    if (context.capacity() > 0 || open != null || now < dueAt) {
      return;
    }
    List<Peer> partners = fastest(rings);
    if (!partners.isEmpty()) {
      dueAt = now + (samples.size() < SAMPLES - 1 ? FIRST_PERIOD_MILLIS : period());
      open = new Measurement(partners.get((int) (turns++ % partners.size())));
      send(open);
    }
  }

  void onProbe(Peer from, Probe probe) {
    context.hint(
        from, RingFrame.newBuilder().setProbeEcho(probe.toBuilder().clearPadding()).build());
  }

  void onEcho(Probe echo) {
    if (open == null || echo.getNumber() != number) {
      return;
    }
    long millis = context.scheduler().now() - open.sentAt;
    if (open.trips++ < EMPTY_TRIPS) {
      open.emptyMillis = Math.min(open.emptyMillis, millis);
      send(open);
      return;
    }
    // If both empty probes were delayed, the padding would look fast. So the base latency is the
    // lower of this measurement's and the previous one's.
    long onTheWire = millis - Math.min(open.emptyMillis, formerEmptyMillis);
    long rate = open.rate(onTheWire);
    if (onTheWire < AIMED_MILLIS / 2 && open.bytes < settings.probeBytes()) {
      open.bytes = (int) Math.min(settings.probeBytes(), rate * AIMED_MILLIS / 1_000);
      send(open);
    } else {
      formerEmptyMillis = open.emptyMillis;
      record(rate);
    }
  }

  /** The time to the next measurement, jittered so that two peers do not always probe together. */
  private long period() {
    return (long) (1_000 * settings.probeSeconds() * context.random().nextDouble(0.8, 1.2));
  }

  private static Stream<Card> nearestFirst(RingView ring) {
    List<Card> left = ring.members(RingSide.LEFT);
    List<Card> right = ring.members(RingSide.RIGHT);
    return IntStream.range(0, Math.min(left.size(), right.size()))
        .boxed()
        .flatMap(i -> Stream.of(left.get(i), right.get(i)));
  }

  /**
   * The peers to probe. A probe is no faster than its receiver, so these are the fastest in all of
   * this peer's rings. Among equals it takes the nearest, which are already connected.
   */
  private static List<Peer> fastest(NestedRings rings) {
    return IntStream.rangeClosed(0, rings.depth())
        .boxed()
        .flatMap(level -> nearestFirst(rings.at(level)))
        .sorted(Comparator.comparingLong(Card::getThroughput).reversed())
        .map(member -> member.getPlace().getPeer())
        .distinct()
        .limit(PARTNERS)
        .toList();
  }

  private void send(Measurement measurement) {
    measurement.sentAt = context.scheduler().now();
    ByteString padding =
        PADDING.substring(0, measurement.trips < EMPTY_TRIPS ? 0 : measurement.bytes);
    Probe.Builder probe = Probe.newBuilder().setNumber(++number).setPadding(padding);
    context.hint(measurement.partner, RingFrame.newBuilder().setProbe(probe).build());
  }

  private void record(long sample) {
    open = null;
    samples.addLast(sample);
    if (samples.size() > SAMPLES) {
      samples.removeFirst();
    }
    long best = Collections.max(samples);
    if (samples.size() == SAMPLES && Math.abs(best - throughput) > NOTABLE * throughput) {
      throughput = best;
    }
  }
}
