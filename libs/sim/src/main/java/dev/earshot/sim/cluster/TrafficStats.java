package dev.earshot.sim.cluster;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import dev.earshot.v1.Message;
import dev.earshot.wire.cache.Entry;
import dev.earshot.wire.overlay.Frame;
import dev.earshot.wire.overlay.Parcel;
import dev.earshot.wire.overlay.Wave;
import java.util.BitSet;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.function.BiConsumer;
import java.util.function.LongSupplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Measures what messages cost by watching the frames on the network. In a run without messages, it
 * measures queries.
 */
public final class TrafficStats {
  /** The largest share of the peers that a selective message is for. */
  private static final double SELECTIVE = 0.05;

  private record ParcelId(long origin, long sequence) {}

  /** Where one message or query went. */
  private static final class Footprint {
    final BitSet touched = new BitSet();
    final int peersUp;

    /** How many members it reached, by its complete receipt. Negative without one. */
    final LongSupplier reach;

    boolean flooded;
    int hops;

    Footprint(SimPeer origin, int peersUp, LongSupplier reach) {
      this.peersUp = peersUp;
      this.reach = reach;
      touched.set(origin.number());
    }

    double share() {
      return Math.min(1, (double) touched.cardinality() / peersUp);
    }

    boolean isSelective() {
      return reach.getAsLong() >= 0 && reach.getAsLong() <= SELECTIVE * peersUp;
    }
  }

  private final Map<Integer, Footprint> byMessage = new LinkedHashMap<>();
  private final Map<List<String>, Footprint> byQuery = new LinkedHashMap<>();
  private final Map<ParcelId, Footprint> byParcel = new HashMap<>();
  private final Map<Integer, Long> sentByPeer = new HashMap<>();
  private final Map<Integer, Long> framesByPeer = new HashMap<>();
  private final Map<Integer, Long> arrivalsByHops = new HashMap<>();
  private long requests;
  private int maxHops;

  /** How often a payload went from one peer to another, for each message published. */
  public double transmissionsPerMessage() {
    return perMessage(sentByPeer.values().stream().mapToLong(Long::longValue).sum());
  }

  /** How many payloads the busiest peer sent, for each message published. */
  public double maxLoad() {
    return perMessage(sentByPeer.values().stream().mapToLong(Long::longValue).max().orElse(0));
  }

  /** How many payloads each of the peers sent for each message published, the busiest first. */
  public List<Double> loads(List<SimPeer> peers) {
    return peers.stream()
        .map(peer -> perMessage(payloadsSentBy(peer)))
        .sorted(Comparator.reverseOrder())
        .toList();
  }

  /** How many payloads first came to a peer after 0, 1, 2 and more hops. Origins do not count. */
  public List<Long> arrivalsByHops() {
    return IntStream.rangeClosed(0, maxHops)
        .mapToObj(hops -> arrivalsByHops.getOrDefault(hops, 0L))
        .toList();
  }

  /** The mean share of peers that held a message's payload, its origin and relays included. */
  public double touchedShare() {
    return footprints().stream().mapToDouble(Footprint::share).average().orElse(0);
  }

  /** The same, of the messages whose receipt counted at most one member for 20 peers. */
  public OptionalDouble selectiveTouchedShare() {
    return footprints().stream()
        .filter(Footprint::isSelective)
        .mapToDouble(Footprint::share)
        .average();
  }

  /** The share of the messages that went out, in some attempt, to every peer. */
  public double floodedShare() {
    return perMessage(footprints().stream().filter(footprint -> footprint.flooded).count());
  }

  /** Whether the message's payload has been on the peer. */
  public boolean touched(PublishCall call, SimPeer peer) {
    Footprint footprint = byMessage.get(call.number());
    return footprint != null && footprint.touched.get(peer.number());
  }

  public int maxHops() {
    return maxHops;
  }

  /** The most links that a copy of the message has crossed. */
  public int hops(PublishCall call) {
    Footprint footprint = byMessage.get(call.number());
    return footprint == null ? 0 : footprint.hops;
  }

  /** How often a peer has asked for a wave of which it had got only a digest. */
  public long requests() {
    return requests;
  }

  public long payloadsSentBy(SimPeer peer) {
    return sentByPeer.getOrDefault(peer.number(), 0L);
  }

  /** How many frames the peer has sent, not counting heartbeats. */
  public long framesSentBy(SimPeer peer) {
    return framesByPeer.getOrDefault(peer.number(), 0L);
  }

  void published(PublishCall sent, SimPeer origin, int peersUp) {
    LongSupplier reach =
        () ->
            sent.isAcknowledged() && sent.response().getComplete()
                ? sent.response().getDelivered()
                : -1;
    byMessage.put(sent.number(), new Footprint(origin, peersUp, reach));
  }

  void asked(QueryCall query, String filter, String audience, SimPeer origin, int peersUp) {
    LongSupplier reach = () -> query.isComplete() ? query.summary().getAsked() : -1;
    byQuery.put(List.of(origin.id(), filter, audience), new Footprint(origin, peersUp, reach));
  }

  void sent(Frame frame, SimPeer sender) {
    requests += frame.getWaveAck().getWanted() ? 1 : 0;
    if (!frame.hasHeartbeat()) {
      framesByPeer.merge(sender.number(), 1L, Long::sum);
    }
    forEachPayload(
        frame,
        (wave, footprint) -> {
          sentByPeer.merge(sender.number(), 1L, Long::sum);
          maxHops = Math.max(maxHops, wave.getHops());
          footprint.hops = Math.max(footprint.hops, wave.getHops());
          footprint.flooded |= wave.getLeg() == 0;
        });
  }

  void arrived(Frame frame, SimPeer receiver) {
    forEachPayload(
        frame,
        (wave, footprint) -> {
          if (!footprint.touched.get(receiver.number())) {
            footprint.touched.set(receiver.number());
            arrivalsByHops.merge(wave.getHops(), 1L, Long::sum);
          }
        });
  }

  private void forEachPayload(Frame frame, BiConsumer<Wave, Footprint> action) {
    if (frame.hasDetour()) {
      forEachPayload(frame.getDetour().getFrame(), action);
    } else if (frame.hasWave()) {
      for (Parcel parcel : frame.getWave().getParcelsList()) {
        for (Message bundled : MessageNumbering.unbundle(parcel.getBundle().getMessages())) {
          action.accept(
              frame.getWave(), requireNonNull(byMessage.get(MessageNumbering.numberOf(bundled))));
        }
        for (Entry entry : parcel.getRetained().getEntriesList()) {
          Footprint footprint =
              entry.getMessage().isEmpty()
                  ? null
                  : byMessage.get(MessageNumbering.numberOf(entry.getMessage()));
          if (footprint != null) {
            action.accept(frame.getWave(), footprint);
          }
        }
        Footprint footprint = footprintOf(frame.getWave(), parcel);
        if (footprint != null) {
          action.accept(frame.getWave(), footprint);
        }
      }
    }
  }

  private @Nullable Footprint footprintOf(Wave wave, Parcel parcel) {
    if (parcel.hasInquiry() && byMessage.isEmpty()) {
      var query = parcel.getInquiry();
      return byQuery.get(List.of(query.getAsker().getId(), query.getFilter(), query.getAudience()));
    }
    ByteString payload = parcel.getLive();
    return payload.isEmpty()
        ? null
        : byParcel.computeIfAbsent(
            new ParcelId(wave.getOrigin(), parcel.getSequence()),
            unused -> byMessage.get(MessageNumbering.numberOf(payload)));
  }

  private Collection<Footprint> footprints() {
    return byMessage.isEmpty() ? byQuery.values() : byMessage.values();
  }

  private double perMessage(long total) {
    return (double) total / Math.max(1, footprints().size());
  }
}
