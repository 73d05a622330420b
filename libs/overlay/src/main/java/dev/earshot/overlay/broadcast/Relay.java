package dev.earshot.overlay.broadcast;

import com.google.protobuf.ByteString;
import dev.earshot.model.Refusal;
import dev.earshot.overlay.host.Alarm;
import dev.earshot.overlay.host.Host;
import dev.earshot.overlay.host.Meter;
import dev.earshot.overlay.host.NodeSettings;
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

/** Passes waves on where the topology says, and sums their acknowledgements on the way back. */
public final class Relay implements LinkEvent.Listener {
  /** A backstop for lost acknowledgements. Failed links are noticed sooner. */
  private static final int TIMEOUT_TICKS = 6;

  /** Someone who gives up on a slow wave should still learn how far it got, and who held it up. */
  private static final long INTERIM_MILLIS = 250;

  private static final int MAX_OPEN = 1 << 16;

  private record WaveId(long origin, long number, long leg) {}

  /** A wave whose acknowledgements are not all in. It keeps parcels only for its digests. */
  private static final class Open {
    final AckSum sum = new AckSum();
    final Map<String, Peer> awaited = new LinkedHashMap<>();
    final Map<String, WaveAck> interims = new HashMap<>();
    final Map<String, Frame> offered = new HashMap<>();
    final Consumer<WaveAck> onSummed;
    final HopSpans trace;
    final boolean tallied;
    final long startedAt;
    int ticks;

    Open(Wave wave, long startedAt, HopSpans trace, Consumer<WaveAck> onSummed) {
      this.trace = trace;
      this.tallied = wave.getParcelsList().stream().anyMatch(Parcel::getTallied);
      this.startedAt = startedAt;
      this.onSummed = onSummed;
    }

    WaveAck interim(WaveId id) {
      AckSum soFar = new AckSum();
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
  private final FailureDetector watch;
  private final Topology topology;
  private final Inbox inbox;
  private final Alarm interim;
  private final Map<WaveId, Open> open = new LinkedHashMap<>();
  private final SeenWaves visits = new SeenWaves();
  private final DigestResponder digests;
  private final AckSender acknowledger;
  private long legs;

  public Relay(
      Host host,
      NodeSettings settings,
      FailureDetector watch,
      Topology topology,
      ParcelHandler recipient) {
    this.host = host;
    this.watch = watch;
    this.topology = topology;
    this.interim = new Alarm(host.scheduler(), this::reportSlowWaves);
    this.digests = new DigestResponder(host.scheduler(), visits);
    this.acknowledger = new AckSender(host.scheduler(), watch);
    this.inbox = new Inbox(host.scheduler(), Outbox.staleMillis(settings), recipient);
  }

  /** Starts a wave here. Its sum comes exactly once, perhaps at once, or after interim ones. */
  void originate(Wave wave, Consumer<WaveAck> onSummed) {
    spread(wave, null, TimeBounds.exactly(host.scheduler().now()), onSummed);
  }

  public void onWave(Peer from, Wave wave) {
    Consumer<WaveAck> reply = acknowledger.replyTo(from, wave);
    if (wave.getDigest()) {
      digests.onDigest(wave, reply);
      return;
    }
    ClockOffset offset = watch.offsetOf(from.getId());
    WaveId id = new WaveId(wave.getOrigin(), wave.getNumber(), 0);
    if (offset == null || open.size() >= MAX_OPEN || (wave.getLeg() == 0 && open.containsKey(id))) {
      AckSum refused = new AckSum();
      refused.broken = true;
      reply.accept(refused.toAck(id.origin(), id.number()));
      return;
    }
    long now = host.scheduler().now();
    TimeBounds sent =
        new TimeBounds(
            wave.getSentEarliest() + offset.low(now),
            Math.min(now, wave.getSentLatest() + offset.high(now)));
    spread(wave, from, sent, reply);
  }

  public void onAck(Peer from, WaveAck ack) {
    WaveId id = new WaveId(ack.getOrigin(), ack.getNumber(), ack.getLeg());
    Open wave = open.get(id);
    if (wave != null && ack.getInterim()) {
      wave.interims.put(from.getId(), ack);
    } else if (wave != null && ack.getWanted()) {
      Frame offered = wave.offered.remove(from.getId());
      if (offered != null) {
        forward(from, offered);
      }
    } else if (wave != null && wave.awaited.remove(from.getId()) != null) {
      wave.sum.add(ack);
      finishIfSummed(id, wave);
    }
  }

  @Override
  public void onLink(String peerId, LinkEvent event) {
    if (event != LinkEvent.UP) {
      giveUp(wave -> wave.awaited.remove(peerId) != null);
    }
  }

  public void tick() {
    inbox.tick();
    visits.tick();
    giveUp(wave -> ++wave.ticks > TIMEOUT_TICKS);
  }

  private void spread(
      Wave arrived, @Nullable Peer from, TimeBounds sent, Consumer<WaveAck> onSummed) {
    ByteString route = from == null ? null : arrived.getRoute();
    boolean steered = arrived.getLeg() != 0;
    Fanout fanout = steered ? steer(arrived, route) : topology.spread(route);
    if (arrived.hasMaxHops() && arrived.getHops() >= arrived.getMaxHops()) {
      fanout = fanout.cutShort();
    }
    if (steered) {
      digests.onArrived(arrived);
    }
    WaveId id = new WaveId(arrived.getOrigin(), arrived.getNumber(), steered ? ++legs : 0);
    HopSpans trace = HopSpans.start(host.tracer(), arrived, fanout.hops().size());
    Wave wave = trace.stamp(arrived);
    Open entry = new Open(wave, host.scheduler().now(), trace, onSummed);
    entry.sum.add(fanout);
    for (Fanout.Hop hop : fanout.hops()) {
      Wave.Builder onward =
          SteeredWaveReader.narrowed(wave, hop.only())
              .setLeg(id.leg())
              .setRoute(hop.route())
              .setHops(wave.getHops() + 1)
              .setSentEarliest(sent.earliest())
              .setSentLatest(sent.latest());
      Frame frame = Frame.newBuilder().setWave(onward).build();
      if (entry.awaited.put(hop.peer().getId(), hop.peer()) != null) {
        entry.sum.broken = true;
      } else if (hop.digest()) {
        entry.offered.put(hop.peer().getId(), frame);
        Wave.Builder digest =
            onward.clearParcels().clearRoute().setDigest(true).setWaitMillis(hop.waitMillis());
        watch.send(hop.peer(), Frame.newBuilder().setWave(digest).build());
      } else {
        forward(hop.peer(), frame);
      }
    }
    // Stubs that come through a structure which is not trusted may stand for wanted messages.
    if (!steered || !fanout.broken()) {
      inbox.take(wave, sent, entry.sum);
    }
    if (entry.tallied) {
      entry.sum.addRouteHops(wave, from, host.self());
    }
    open.put(id, entry);
    finishIfSummed(id, entry);
    if (entry.tallied && !entry.awaited.isEmpty()) {
      interim.arm(INTERIM_MILLIS);
    }
  }

  /** A wave that this release cannot read breaks, so that its origin comes to flood it. */
  private Fanout steer(Wave wave, @Nullable ByteString route) {
    if (wave.getParcelsCount() == 0) {
      return Fanout.BROKEN;
    }
    try {
      return topology.steer(new SteeredWaveReader(wave, !visits.add(wave)), route);
    } catch (Refusal unreadable) {
      return Fanout.BROKEN;
    }
  }

  private void forward(Peer to, Frame frame) {
    watch.send(to, frame);
    long count = 0;
    for (Parcel parcel : frame.getWave().getParcelsList()) {
      count += Parcels.count(parcel);
    }
    host.meter().add(Meter.Counter.FORWARDED, count);
  }

  private void reportSlowWaves() {
    for (Map.Entry<WaveId, Open> entry : new ArrayList<>(open.entrySet())) {
      Open wave = entry.getValue();
      if (wave.tallied) {
        interim.arm(INTERIM_MILLIS);
        if (host.scheduler().now() - wave.startedAt >= INTERIM_MILLIS) {
          wave.onSummed.accept(wave.interim(entry.getKey()));
        }
      }
    }
  }

  /** Gives up every open wave. */
  public void close() {
    interim.cancel();
    digests.close();
    acknowledger.flush();
    WaveAck cutShort = WaveAck.newBuilder().setBroken(true).build();
    open.values().forEach(wave -> wave.trace.end(cutShort));
    open.clear();
  }

  /** Marks waves as broken. Each still waits for its other branches, until it times out. */
  private void giveUp(Predicate<Open> failed) {
    for (Map.Entry<WaveId, Open> entry : new ArrayList<>(open.entrySet())) {
      Open wave = entry.getValue();
      if (failed.test(wave)) {
        wave.sum.broken = true;
        finishIfSummed(entry.getKey(), wave);
      }
    }
  }

  private void finishIfSummed(WaveId id, Open wave) {
    if (wave.awaited.isEmpty() || wave.ticks > TIMEOUT_TICKS) {
      open.remove(id);
      WaveAck sum = wave.sum.toAck(id.origin(), id.number());
      wave.trace.end(sum);
      wave.onSummed.accept(sum);
    }
  }
}
