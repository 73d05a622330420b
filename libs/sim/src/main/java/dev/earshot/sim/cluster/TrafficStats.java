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

/** What messages cost, as seen on the wire; or queries, in a run without messages. */
public final class TrafficStats {
  /** The largest share of the peers that a selective message is for. */
  private static final double SELECTIVE = 0.05;

  private record ParcelId(long origin, long sequence) {}

  /** Where one message or query went. */
  private static final class Spread {
    final BitSet touched = new BitSet();
    final int peersUp;

    /** How many members it was for, by a complete receipt. Negative without one. */
    final LongSupplier reach;

    boolean flooded;
    int hops;

    Spread(SimPeer origin, int peersUp, LongSupplier reach) {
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

  private final Map<Integer, Spread> byMessage = new LinkedHashMap<>();
  private final Map<List<String>, Spread> byQuery = new LinkedHashMap<>();
  private final Map<ParcelId, Spread> byParcel = new HashMap<>();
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
    return spreads().stream().mapToDouble(Spread::share).average().orElse(0);
  }

  /** The same, of the messages whose receipt counted at most one member for 20 peers. */
  public OptionalDouble selectiveTouchedShare() {
    return spreads().stream().filter(Spread::isSelective).mapToDouble(Spread::share).average();
  }

  /** The share of the messages that went out, in some attempt, to every peer. */
  public double floodedShare() {
    return perMessage(spreads().stream().filter(spread -> spread.flooded).count());
  }

  /** Whether the message's payload has been on the peer. */
  public boolean touched(PublishCall call, SimPeer peer) {
    Spread spread = byMessage.get(call.number());
    return spread != null && spread.touched.get(peer.number());
  }

  public int maxHops() {
    return maxHops;
  }

  /** The most links that a copy of the message has crossed. */
  public int hops(PublishCall call) {
    Spread spread = byMessage.get(call.number());
    return spread == null ? 0 : spread.hops;
  }

  /** How often a peer has asked for a wave that was only announced to it. */
  public long requests() {
    return requests;
  }

  public long payloadsSentBy(SimPeer peer) {
    return sentByPeer.getOrDefault(peer.number(), 0L);
  }

  /** Of every kind but heartbeats. */
  public long framesSentBy(SimPeer peer) {
    return framesByPeer.getOrDefault(peer.number(), 0L);
  }

  void published(PublishCall sent, SimPeer origin, int peersUp) {
    LongSupplier reach =
        () ->
            sent.isAcknowledged() && sent.response().getComplete()
                ? sent.response().getDelivered()
                : -1;
    byMessage.put(sent.number(), new Spread(origin, peersUp, reach));
  }

  void asked(QueryCall query, String filter, String audience, SimPeer origin, int peersUp) {
    LongSupplier reach = () -> query.isComplete() ? query.summary().getAsked() : -1;
    byQuery.put(List.of(origin.id(), filter, audience), new Spread(origin, peersUp, reach));
  }

  void sent(Frame frame, SimPeer sender) {
    requests += frame.getWaveAck().getWanted() ? 1 : 0;
    if (!frame.hasHeartbeat()) {
      framesByPeer.merge(sender.number(), 1L, Long::sum);
    }
    forEachPayload(
        frame,
        (wave, spread) -> {
          sentByPeer.merge(sender.number(), 1L, Long::sum);
          maxHops = Math.max(maxHops, wave.getHops());
          spread.hops = Math.max(spread.hops, wave.getHops());
          spread.flooded |= wave.getLeg() == 0;
        });
  }

  void arrived(Frame frame, SimPeer receiver) {
    forEachPayload(
        frame,
        (wave, spread) -> {
          if (!spread.touched.get(receiver.number())) {
            spread.touched.set(receiver.number());
            arrivalsByHops.merge(wave.getHops(), 1L, Long::sum);
          }
        });
  }

  private void forEachPayload(Frame frame, BiConsumer<Wave, Spread> action) {
    if (frame.hasDetour()) {
      forEachPayload(frame.getDetour().getFrame(), action);
    } else if (frame.hasWave()) {
      for (Parcel parcel : frame.getWave().getParcelsList()) {
        for (Message bundled : MessageNumbering.unbundle(parcel.getBundle().getMessages())) {
          action.accept(
              frame.getWave(), requireNonNull(byMessage.get(MessageNumbering.numberOf(bundled))));
        }
        for (Entry entry : parcel.getRetained().getEntriesList()) {
          Spread spread =
              entry.getMessage().isEmpty()
                  ? null
                  : byMessage.get(MessageNumbering.numberOf(entry.getMessage()));
          if (spread != null) {
            action.accept(frame.getWave(), spread);
          }
        }
        Spread spread = spreadOf(frame.getWave(), parcel);
        if (spread != null) {
          action.accept(frame.getWave(), spread);
        }
      }
    }
  }

  private @Nullable Spread spreadOf(Wave wave, Parcel parcel) {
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

  private Collection<Spread> spreads() {
    return byMessage.isEmpty() ? byQuery.values() : byMessage.values();
  }

  private double perMessage(long total) {
    return (double) total / Math.max(1, spreads().size());
  }
}
