package dev.earshot.overlay.routing.multiring;

import com.google.protobuf.ByteString;
import dev.earshot.overlay.routing.steering.StructureContext;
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
 * Measures this peer's throughput, whether or not it has traffic, by round trips to a fast peer
 * nearby. Two are empty, of which the first may have to connect. What a padded one takes longer is
 * the padding's time on the wire. The padding starts small each time, so it clogs no slow link.
 */
final class ThroughputProber {
  static final int LEAST_BYTES = 4 << 10;
  static final int MOST_BYTES = 512 << 10;
  private static final ByteString PADDING = ByteString.copyFrom(new byte[MOST_BYTES]);

  /** Shorter times are scheduling noise, so peers that are faster than this all count as equal. */
  private static final long LEAST_MILLIS = 10;

  /** The padding grows to take about this long. Half of it is long enough to tell. */
  private static final long AIMED_MILLIS = 100;

  private static final long TIMEOUT_MILLIS = 3_000;
  private static final long FIRST_PERIOD_MILLIS = 500;
  private static final int EMPTY_TRIPS = 2;

  /** A slow partner or a pause spoils a sample, and nothing improves one. So the best counts. */
  private static final int SAMPLES = 4;

  private static final int PARTNERS = 3;

  /** A smaller change is not worth telling the neighbourhood. */
  private static final double NOTABLE = 0.05;

  private static final class Measurement {
    final Peer partner;
    int trips;
    int bytes = LEAST_BYTES;
    long sentAt;
    long emptyMillis = Long.MAX_VALUE;

    Measurement(Peer partner) {
      this.partner = partner;
    }

    long rate(long millis) {
      return 1_000L * bytes / Math.max(LEAST_MILLIS, millis);
    }
  }

  private final StructureContext context;
  private final MultiringSettings settings;
  private final Deque<Long> samples = new ArrayDeque<>();
  private @Nullable Measurement open;
  private long number;
  private long turns;
  private long dueAt;
  private long formerEmptyMillis = Long.MAX_VALUE;
  private long throughput;

  ThroughputProber(StructureContext context, MultiringSettings settings) {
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
    // A queue that held up both empty trips would make the padding look quick.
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

  /** Varied, so that the same two peers do not measure at the same moment every time. */
  private long period() {
    return (long) (1_000 * settings.probeSeconds() * context.random().nextDouble(0.8, 1.2));
  }

  private static Stream<Card> nearestFirst(RingView ring) {
    List<Card> left = ring.cards(RingSide.LEFT);
    List<Card> right = ring.cards(RingSide.RIGHT);
    return IntStream.range(0, Math.min(left.size(), right.size()))
        .boxed()
        .flatMap(i -> Stream.of(left.get(i), right.get(i)));
  }

  /**
   * A probe is no faster than its receiver, so an inner member looks in its inner rings too. Of
   * equals it takes the nearest, which are connected already.
   */
  private static List<Peer> fastest(NestedRings rings) {
    return IntStream.rangeClosed(0, rings.depth())
        .boxed()
        .flatMap(level -> nearestFirst(rings.at(level)))
        .sorted(Comparator.comparingLong(Card::getThroughput).reversed())
        .map(card -> card.getPlace().getPeer())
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
