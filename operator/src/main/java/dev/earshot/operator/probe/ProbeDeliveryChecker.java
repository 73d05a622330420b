package dev.earshot.operator.probe;

import dev.earshot.operator.resource.ChurnReplayVerdict;
import dev.earshot.v1.GapReason;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.ToLongFunction;

/**
 * Records which of the probe's messages were acknowledged and which arrived, and counts losses,
 * duplicates and reorderings. Every reader subscribes, or takes its cursor, before the first
 * publish, so it must get each acknowledged message of the kinds that it takes.
 */
final class ProbeDeliveryChecker {
  enum Kind {
    LIVE,
    RETAINED
  }

  enum Role {
    /** Stays on a peer that is never stopped, and must get both kinds. */
    STEADY,
    /** Moves among the peers that come and go, and must get the retained messages. */
    ROAMING,
    /** Subscribes at the end, and must get a replay of all the retained messages. */
    LATE
  }

  /** One publisher's numbered messages of one kind. */
  static final class Sequence {
    final int id;
    final Kind kind;
    private final String peer;
    private final BitSet acknowledged = new BitSet();
    private long successes;
    private long failed;

    private Sequence(int id, Kind kind, String peer) {
      this.id = id;
      this.kind = kind;
      this.peer = peer;
    }
  }

  /** One subscriber, through all its moves. */
  static final class Reader {
    final Role role;
    private final String peer;
    private final Map<Sequence, BitSet> received = new HashMap<>();
    private final Map<Sequence, BitSet> overtaken = new HashMap<>();

    private Reader(Role role, String peer) {
      this.role = role;
      this.peer = peer;
    }
  }

  private final List<Sequence> sequences = new ArrayList<>();
  private final List<Reader> readers = new ArrayList<>();
  private final LatencyHistogram liveLatency = new LatencyHistogram();
  private final LatencyHistogram retainedLatency = new LatencyHistogram();
  private final DeliveryStallTracker liveStall = new DeliveryStallTracker();
  private final DeliveryStallTracker retainedStall = new DeliveryStallTracker();

  /** Steady peers that were out of touch, for which live delivery is not promised. */
  private final Set<String> outOfTouch = new HashSet<>();

  private long duplicates;
  private long gaps;
  private long resumes;

  /** Registers a publisher's sequence. The peer matters only for live messages. */
  synchronized Sequence sequence(Kind kind, String peer) {
    var added = new Sequence(sequences.size(), kind, peer);
    sequences.add(added);
    return added;
  }

  /** Registers a subscriber. The peer matters only for a steady one. */
  synchronized Reader reader(Role role, String peer) {
    var added = new Reader(role, peer);
    readers.add(added);
    return added;
  }

  synchronized void acknowledged(Sequence of, int number) {
    of.acknowledged.set(number);
    of.successes++;
  }

  synchronized void noteStalls(long nowNanos) {
    for (Kind kind : Kind.values()) {
      stall(kind).observe(total(kind, of -> of.successes), nowNanos);
    }
  }

  synchronized void failed(Sequence of) {
    of.failed++;
  }

  synchronized void received(Reader reader, int sequenceId, int number, long latencyNanos) {
    Sequence of = sequences.get(sequenceId);
    BitSet received = bits(reader.received, of);
    if (received.get(number)) {
      duplicates++;
      return;
    }
    if (number < received.length()) {
      bits(reader.overtaken, of).set(number);
    }
    received.set(number);
    if (reader.role != Role.LATE) {
      latency(of.kind).add(latencyNanos);
    }
  }

  synchronized void gap(Reader reader, GapReason reason) {
    boolean resumed = reason == GapReason.GAP_REASON_RECONNECTED;
    if (resumed) {
      resumes++;
    } else {
      gaps++;
    }
    if (reader.role == Role.STEADY && (resumed || reason == GapReason.GAP_REASON_LAPSED)) {
      markOutOfTouch(reader.peer);
    }
  }

  synchronized void markOutOfTouch(String steadyPeer) {
    outOfTouch.add(steadyPeer);
  }

  /** Whether a message of each kind has been acknowledged. */
  synchronized boolean isFlowing() {
    return Arrays.stream(Kind.values())
        .allMatch(
            kind ->
                sequences.stream().anyMatch(of -> of.kind == kind && !of.acknowledged.isEmpty()));
  }

  /** Whether an acknowledged message has yet to reach someone who takes it. */
  synchronized boolean isWaiting() {
    return readers.stream()
        .anyMatch(reader -> takenBy(reader).stream().anyMatch(of -> missing(reader, of) > 0));
  }

  synchronized ChurnReplayVerdict verdict(ChurnReplayVerdict.Percentiles repair) {
    long expected = 0;
    long lost = 0;
    long excused = 0;
    long reordered = 0;
    for (Reader reader : readers) {
      for (Sequence of : takenBy(reader)) {
        long missing = missing(reader, of);
        // A retained message is always promised. A live one is promised only if both peers stayed
        // in touch.
        boolean promised =
            of.kind == Kind.RETAINED
                || !(outOfTouch.contains(reader.peer) || outOfTouch.contains(of.peer));
        expected += of.acknowledged.cardinality() - (promised ? 0 : missing);
        lost += promised ? missing : 0;
        excused += promised ? 0 : missing;
        // A publish that failed may have been accepted at any time, so it has no place in the
        // order.
        reordered += bits(reader.overtaken, of).stream().filter(of.acknowledged::get).count();
      }
    }
    return new ChurnReplayVerdict(
        expected,
        lost,
        duplicates,
        reordered,
        excused,
        gaps,
        resumes,
        flow(Kind.LIVE),
        flow(Kind.RETAINED),
        repair);
  }

  private ChurnReplayVerdict.TrafficStats flow(Kind kind) {
    return new ChurnReplayVerdict.TrafficStats(
        total(kind, of -> of.successes),
        total(kind, of -> of.failed),
        stall(kind).longestMillis(),
        latency(kind).percentiles());
  }

  private long total(Kind kind, ToLongFunction<Sequence> figure) {
    return sequences.stream().filter(of -> of.kind == kind).mapToLong(figure).sum();
  }

  private DeliveryStallTracker stall(Kind kind) {
    return kind == Kind.LIVE ? liveStall : retainedStall;
  }

  private LatencyHistogram latency(Kind kind) {
    return kind == Kind.LIVE ? liveLatency : retainedLatency;
  }

  private List<Sequence> takenBy(Reader reader) {
    return sequences.stream()
        .filter(of -> of.kind == Kind.RETAINED || reader.role == Role.STEADY)
        .toList();
  }

  private static long missing(Reader reader, Sequence of) {
    var missing = (BitSet) of.acknowledged.clone();
    missing.andNot(bits(reader.received, of));
    return missing.cardinality();
  }

  private static BitSet bits(Map<Sequence, BitSet> bySequence, Sequence of) {
    return bySequence.computeIfAbsent(of, unused -> new BitSet());
  }
}
