package dev.earshot.overlay.broadcast;

import com.google.protobuf.ByteString;
import dev.earshot.model.Refusal;
import dev.earshot.overlay.host.Host;
import dev.earshot.overlay.host.MetricsRecorder;
import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.overlay.host.OneShotTimer;
import dev.earshot.overlay.membership.ClockOffset;
import dev.earshot.overlay.membership.FailureDetector;
import dev.earshot.overlay.membership.Fanout;
import dev.earshot.overlay.membership.LinkEvent;
import dev.earshot.overlay.routing.Topology;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.overlay.Frame;
import dev.earshot.wire.overlay.Parcel;
import dev.earshot.wire.overlay.Wave;
import dev.earshot.wire.overlay.WaveAck;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Forwards waves and collects their acknowledgements, by the echo algorithm (also known as
 * propagation of information with feedback). A peer sends the wave to the next hops that the
 * topology names, and delivers it locally. Once all those hops have acknowledged, it sends one
 * combined acknowledgement to the peer from which the wave came. The origin thus learns the result
 * for the whole overlay.
 */
public final class WaveRelay implements LinkEvent.Listener {
  /** A backstop for lost acknowledgements. Failed links are noticed sooner. */
  private static final int TIMEOUT_TICKS = 6;

  /**
   * How often a slow wave reports its result so far. A caller that times out then still learns how
   * far it got, and which peers held it up.
   */
  private static final long INTERIM_MILLIS = 250;

  private static final int MAX_OPEN = 1 << 16;

  /** One visit of a wave to this peer. The leg is 0 for a flooded wave, which comes only once. */
  private record VisitId(long origin, long number, long leg) {}

  /** A wave that still awaits acknowledgements on this peer. */
  private static final class OpenWave {
    final AckAggregator sum = new AckAggregator();
    final Map<String, Peer> awaited = new LinkedHashMap<>();
    final Map<String, WaveAck> interims = new HashMap<>();

    /** The waves for the peers that were only sent a digest, in case they ask. */
    final Map<String, Frame> withheld = new HashMap<>();

    final Consumer<WaveAck> onAck;
    final HopTraceSpans trace;
    final boolean tallied;
    final long startedAt;
    int ticks;

    OpenWave(Wave wave, long startedAt, HopTraceSpans trace, Consumer<WaveAck> onAck) {
      this.trace = trace;
      this.tallied = wave.getParcelsList().stream().anyMatch(Parcel::getTallied);
      this.startedAt = startedAt;
      this.onAck = onAck;
    }

    WaveAck interim(VisitId id) {
      AckAggregator soFar = new AckAggregator();
      soFar.add(sum.toAck(id.origin(), id.number()));
      for (Peer branch : awaited.values()) {
        WaveAck interim = interims.get(branch.getId());
        if (interim == null) {
          soFar.addUnreachable(List.of(branch.getName()));
        } else {
          soFar.add(interim);
        }
      }
      return soFar.toAck(id.origin(), id.number()).toBuilder().setInterim(true).build();
    }
  }

  private final Host host;
  private final FailureDetector detector;
  private final Topology topology;
  private final Inbox inbox;
  private final OneShotTimer interim;
  private final Map<VisitId, OpenWave> open = new LinkedHashMap<>();
  private final DuplicateWaveCache seenWaves = new DuplicateWaveCache();
  private final LazyPushResponder digests;
  private final AckSender ackSender;
  private long legs;

  public WaveRelay(
      Host host,
      NodeSettings settings,
      FailureDetector detector,
      Topology topology,
      ParcelHandler handler) {
    this.host = host;
    this.detector = detector;
    this.topology = topology;
    this.interim = new OneShotTimer(host.scheduler(), this::reportSlowWaves);
    this.digests = new LazyPushResponder(host.scheduler(), seenWaves);
    this.ackSender = new AckSender(host.scheduler(), detector);
    this.inbox = new Inbox(host.scheduler(), settings, handler);
  }

  /**
   * Starts a wave. Its final acknowledgement comes exactly once, perhaps before this returns.
   * Interim ones may come first.
   */
  void originate(Wave wave, Consumer<WaveAck> onAck) {
    spread(wave, null, RemoteEventTimeRange.exactly(host.scheduler().now()), onAck);
  }

  public void onWave(Peer from, Wave wave) {
    Consumer<WaveAck> reply = ackSender.replyTo(from, wave);
    if (wave.getDigest()) {
      digests.onDigest(wave, reply);
      return;
    }
    ClockOffset offset = detector.offsetOf(from.getId());
    VisitId id = new VisitId(wave.getOrigin(), wave.getNumber(), 0);
    // Without clock bounds the wave's age, and so its validity, is unknown. A flooded wave that
    // comes twice has met a changing overlay. The origin resends a broken wave.
    if (offset == null || open.size() >= MAX_OPEN || (wave.getLeg() == 0 && open.containsKey(id))) {
      AckAggregator refused = new AckAggregator();
      refused.markBroken();
      reply.accept(refused.toAck(id.origin(), id.number()));
      return;
    }
    long now = host.scheduler().now();
    RemoteEventTimeRange sent =
        new RemoteEventTimeRange(
            wave.getSentEarliest() + offset.low(now),
            Math.min(now, wave.getSentLatest() + offset.high(now)));
    spread(wave, from, sent, reply);
  }

  public void onAck(Peer from, WaveAck ack) {
    VisitId id = new VisitId(ack.getOrigin(), ack.getNumber(), ack.getLeg());
    OpenWave wave = open.get(id);
    if (wave != null && ack.getInterim()) {
      wave.interims.put(from.getId(), ack);
    } else if (wave != null && ack.getWanted()) {
      Frame withheld = wave.withheld.remove(from.getId());
      if (withheld != null) {
        forward(from, withheld);
      }
    } else if (wave != null && wave.awaited.remove(from.getId()) != null) {
      wave.sum.add(ack);
      finishIfAcknowledged(id, wave);
    }
  }

  @Override
  public void onLink(String peerId, LinkEvent event) {
    if (event != LinkEvent.UP) {
      breakWaves(wave -> wave.awaited.remove(peerId) != null);
    }
  }

  public void tick() {
    inbox.tick();
    seenWaves.tick();
    breakWaves(wave -> ++wave.ticks > TIMEOUT_TICKS);
  }

  private void spread(
      Wave arrived, @Nullable Peer from, RemoteEventTimeRange sent, Consumer<WaveAck> onAck) {
    ByteString route = from == null ? null : arrived.getRoute();
    boolean steered = arrived.getLeg() != 0;
    Fanout fanout = steered ? steer(arrived, route) : topology.spread(route);
    if (arrived.hasMaxHops() && arrived.getHops() >= arrived.getMaxHops()) {
      fanout = fanout.cutShort();
    }
    if (steered) {
      digests.onArrived(arrived);
    }
    VisitId id = new VisitId(arrived.getOrigin(), arrived.getNumber(), steered ? ++legs : 0);
    HopTraceSpans trace = HopTraceSpans.start(host.tracer(), arrived, fanout.hops().size());
    Wave wave = trace.stamp(arrived);
    OpenWave entry = new OpenWave(wave, host.scheduler().now(), trace, onAck);
    entry.sum.add(fanout);
    for (Fanout.Hop hop : fanout.hops()) {
      Wave.Builder onward =
          LazyRoutingFields.narrowed(wave, hop.only())
              .setLeg(id.leg())
              .setRoute(hop.route())
              .setHops(wave.getHops() + 1)
              .setSentEarliest(sent.earliest())
              .setSentLatest(sent.latest());
      Frame frame = Frame.newBuilder().setWave(onward).build();
      if (entry.awaited.put(hop.peer().getId(), hop.peer()) != null) {
        entry.sum.markBroken();
      } else if (hop.digest()) {
        entry.withheld.put(hop.peer().getId(), frame);
        Wave.Builder digest =
            onward.clearParcels().clearRoute().setDigest(true).setWaitMillis(hop.waitMillis());
        detector.send(hop.peer(), Frame.newBuilder().setWave(digest).build());
      } else {
        forward(hop.peer(), frame);
      }
    }
    // If steering broke here, the stubs in this wave may replace messages that are wanted. Taking
    // them would mark those as seen, and their resend would be dropped as a duplicate.
    if (!steered || !fanout.broken()) {
      inbox.take(wave, sent, entry.sum);
    }
    if (entry.tallied) {
      entry.sum.addRouteHops(wave, from, host.self());
    }
    open.put(id, entry);
    finishIfAcknowledged(id, entry);
    if (entry.tallied && !entry.awaited.isEmpty()) {
      interim.arm(INTERIM_MILLIS);
    }
  }

  /**
   * A wave that this release cannot parse is marked as broken, so its origin ends up flooding it.
   */
  private Fanout steer(Wave wave, @Nullable ByteString route) {
    if (wave.getParcelsCount() == 0) {
      return Fanout.BROKEN;
    }
    try {
      return topology.steer(new LazyRoutingFields(wave, !seenWaves.add(wave)), route);
    } catch (Refusal unreadable) {
      return Fanout.BROKEN;
    }
  }

  private void forward(Peer to, Frame frame) {
    detector.send(to, frame);
    long count = 0;
    for (Parcel parcel : frame.getWave().getParcelsList()) {
      count += ParcelPacker.count(parcel);
    }
    host.meter().add(MetricsRecorder.Counter.FORWARDED, count);
  }

  private void reportSlowWaves() {
    for (Map.Entry<VisitId, OpenWave> entry : new ArrayList<>(open.entrySet())) {
      OpenWave wave = entry.getValue();
      if (wave.tallied) {
        interim.arm(INTERIM_MILLIS);
        if (host.scheduler().now() - wave.startedAt >= INTERIM_MILLIS) {
          wave.onAck.accept(wave.interim(entry.getKey()));
        }
      }
    }
  }

  /** Drops every open wave without acknowledging it. */
  public void close() {
    interim.cancel();
    digests.close();
    ackSender.flush();
    WaveAck cutShort = WaveAck.newBuilder().setBroken(true).build();
    open.values().forEach(wave -> wave.trace.end(cutShort));
    open.clear();
  }

  /** Marks waves as broken. Each still waits for its other branches, until it times out. */
  private void breakWaves(Predicate<OpenWave> failed) {
    for (Map.Entry<VisitId, OpenWave> entry : new ArrayList<>(open.entrySet())) {
      OpenWave wave = entry.getValue();
      if (failed.test(wave)) {
        wave.sum.markBroken();
        finishIfAcknowledged(entry.getKey(), wave);
      }
    }
  }

  private void finishIfAcknowledged(VisitId id, OpenWave wave) {
    if (wave.awaited.isEmpty() || wave.ticks > TIMEOUT_TICKS) {
      open.remove(id);
      WaveAck sum = wave.sum.toAck(id.origin(), id.number());
      wave.trace.end(sum);
      wave.onAck.accept(sum);
    }
  }
}
