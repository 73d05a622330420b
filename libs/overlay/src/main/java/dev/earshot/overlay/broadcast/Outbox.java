package dev.earshot.overlay.broadcast;

import dev.earshot.model.Refusal;
import dev.earshot.overlay.broadcast.OutgoingParcel.State;
import dev.earshot.overlay.host.Alarm;
import dev.earshot.overlay.host.Host;
import dev.earshot.overlay.host.Meter;
import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.overlay.routing.Topology;
import dev.earshot.wire.overlay.Wave;
import dev.earshot.wire.overlay.WaveAck;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.NavigableSet;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/** Sends this peer's parcels in waves, and holds each until the whole overlay has it. */
public final class Outbox {
  /** Why the outbox lets go of a shipment. */
  private enum Outcome {
    /** Every peer that needs it has it. */
    PROVEN,
    /** Its wave was whole, but the topology cannot tell whether that missed someone. */
    UNPROVEN,
    /** It was cancelled, has expired, or was abandoned. */
    DROPPED
  }

  private final Host host;
  private final NodeSettings settings;
  private final Relay relay;
  private final RoutingPolicy helm;
  private final long origin;
  private final SendLog ledger = new SendLog();
  private final SendWindow window = new SendWindow();
  private final AdmissionQueue waiting;
  private final NavigableSet<OutgoingParcel> queued = orderedBy(s -> -s.options.priority());
  private final NavigableSet<OutgoingParcel> parked = orderedBy(s -> s.options.preservation());
  private final Alarm flush;
  private final Retries retries;
  private final ReachabilityProber prober;

  private long waves;
  private @Nullable Refusal closing;

  public Outbox(Host host, NodeSettings settings, Relay relay, Topology topology) {
    this.host = host;
    this.settings = settings;
    this.relay = relay;
    this.helm = new RoutingPolicy(topology, host.meter());
    this.origin = host.random().nextLong();
    this.waiting = new AdmissionQueue(settings.outboxBytes());
    this.flush = new Alarm(host.scheduler(), this::flush);
    this.retries = new Retries(host.scheduler(), this::enqueue);
    this.prober = new ReachabilityProber(host.scheduler(), this::sendEmptyWave);
  }

  /** A parcel not sent for this long is given up, so that receivers can forget idle origins. */
  static long staleMillis(NodeSettings settings) {
    return Math.max(300_000, 4 * settings.graceMillis());
  }

  /** Takes the shipment when there is room. Its observer hears that it was accepted or refused. */
  public void offer(OutgoingParcel shipment, long maxWaitMillis) {
    if (closing != null) {
      shipment.observer.refused(closing);
      return;
    }
    waiting.add(shipment, host.scheduler().now() + maxWaitMillis);
    admit();
  }

  /** Takes a small shipment at once, even when full. The caller bounds how many it has open. */
  public void force(OutgoingParcel shipment) {
    ledger.add(shipment);
    enqueue(shipment);
    shipment.observer.accepted();
  }

  /** Lets go of a shipment that nobody waits for any more. */
  public void cancel(OutgoingParcel shipment) {
    settle(shipment, Outcome.DROPPED);
  }

  public long bytes() {
    return ledger.bytes() + waiting.bytes();
  }

  /** Whether every peer has every parcel, or has been told what it missed. */
  public boolean isIdle() {
    return bytes() == 0 && !ledger.hasLoss();
  }

  public void tick() {
    long now = host.scheduler().now();
    if (!parked.isEmpty() || !waiting.isEmpty()) {
      new ArrayList<>(parked).forEach(shipment -> discardIfOld(shipment, now));
      admit();
      waiting.refuseOverdue(now);
    }
  }

  /** Takes no more, abandons what is left, and starts telling those who lack any of it. */
  public void giveUp(Refusal reason) {
    if (closing == null) {
      closing = reason;
      waiting.refuseAll(reason);
      prober.hurry();
      prober.cancel();
      ledger.all().forEach(this::abandon);
      keepProbing();
    }
  }

  public void stop() {
    flush.cancel();
    retries.stop();
    prober.cancel();
  }

  /** Peers in doubt never hold up the rest: what is held only for them makes way. */
  private void admit() {
    while (!waiting.isEmpty()) {
      if (ledger.bytes() < settings.outboxBytes()) {
        OutgoingParcel next = waiting.next();
        host.meter().add(Meter.Counter.PUBLISHED, next.liveMessages());
        force(next);
      } else if (!parked.isEmpty()) {
        abandon(parked.first());
      } else {
        return;
      }
    }
  }

  private void enqueue(OutgoingParcel shipment) {
    shipment.state = State.QUEUED;
    queued.add(shipment);
    flush.arm(0);
  }

  /** Sends one wave at a time, so that this peer's own subscribers get to read in between. */
  private void flush() {
    long now = host.scheduler().now();
    List<OutgoingParcel> batch = new ArrayList<>();
    int bytes = 0;
    while (!queued.isEmpty() && window.isOpen() && bytes < SendWindow.WAVE_BYTES) {
      OutgoingParcel next = queued.first();
      if (discardIfOld(next, now)) {
        continue;
      }
      boolean steered = helm.steers(next, now) && !ledger.hasLoss();
      if (steered && !batch.isEmpty()) {
        break;
      }
      queued.remove(next);
      // A steered wave waits for its predecessors, as some of its peers will never see those.
      if (next.followsAFailure() || (steered && next.followsOneInFlight())) {
        next.state = State.HELD;
      } else if (steered) {
        steer(RoutingPolicy.convoy(next, queued), now);
        break;
      } else {
        next.state = State.IN_FLIGHT;
        batch.add(next);
        bytes += next.bytes;
      }
    }
    if (!batch.isEmpty()) {
      helm.countFlooded(batch);
      send(newWave(), batch, bytes, now);
      flush.arm(0);
    }
    admit();
  }

  private void steer(List<OutgoingParcel> convoy, long now) {
    convoy.forEach(queued::remove);
    convoy.forEach(shipment -> shipment.state = State.IN_FLIGHT);
    send(newWave().setLeg(1), convoy, convoy.stream().mapToInt(s -> s.bytes).sum(), now);
    flush.arm(0);
  }

  private void send(Wave.Builder wave, List<OutgoingParcel> batch, int bytes, long now) {
    long lossesTold = ledger.stamp(wave, now);
    for (OutgoingParcel shipment : batch) {
      if (shipment.attempts++ > 0) {
        host.meter().add(Meter.Counter.RESENT, Parcels.count(shipment.content));
      }
      shipment.lastSentAt = now;
      shipment.wave = wave.getNumber();
      shipment.steered = wave.getLeg() != 0;
      wave.addParcels(shipment.toParcel(now));
    }
    window.onSent(bytes);

    relay.originate(
        wave.build(),
        ack -> {
          OutgoingParcel.reportTallies(batch, ack);
          if (!ack.getInterim()) {
            window.onSummed(bytes, ack.getBroken());
            onSummed(batch, lossesTold, ack);
          }
        });
  }

  private void sendEmptyWave() {
    Wave.Builder wave = newWave();
    long lossesTold = ledger.stamp(wave, host.scheduler().now());
    relay.originate(
        wave.build(),
        ack -> {
          prober.onReturned();
          onSummed(List.of(), lossesTold, ack);
        });
  }

  private Wave.Builder newWave() {
    return Wave.newBuilder().setOrigin(origin).setNumber(++waves);
  }

  private void onSummed(List<OutgoingParcel> batch, long lossesTold, WaveAck ack) {
    boolean whole = !ack.getBroken() && !ack.getDoubt();
    if (whole) {
      ledger.heardByAll(lossesTold);
      prober.hurry();
    }
    if (prober.someoneReturned(ack) || whole || ack.getBehind()) {
      parked.forEach(this::enqueue);
      parked.clear();
    }
    Set<Long> refused = new HashSet<>(ack.getRefusedList());
    for (OutgoingParcel shipment : batch) {
      if (shipment.state == State.IN_FLIGHT && shipment.wave == ack.getNumber()) {
        if (ack.getBroken() || refused.contains(shipment.sequence)) {
          retries.onFailed(shipment, ack.getBroken());
        } else {
          pass(shipment, ack);
        }
      }
    }
    keepProbing();
    flush.arm(0);
  }

  private void pass(OutgoingParcel shipment, WaveAck ack) {
    retries.onPassed(shipment);
    if (!ack.getDoubt()) {
      settle(shipment, ack.getUnproven() ? Outcome.UNPROVEN : Outcome.PROVEN);
    } else {
      shipment.state = State.PARKED;
      parked.add(shipment);
      ledger.markSpread(shipment);
      retries.releaseIfHeld(shipment.after);
    }
  }

  private void keepProbing() {
    if (!parked.isEmpty() || ledger.hasLoss()) {
      prober.schedule();
    }
  }

  private boolean discardIfOld(OutgoingParcel shipment, long now) {
    if (now >= shipment.options.expiresAt()) {
      host.meter().add(Meter.Counter.EXPIRED, shipment.liveMessages());
      settle(shipment, Outcome.DROPPED);
    } else if (shipment.attempts > 0 && now - shipment.lastSentAt > staleMillis(settings)) {
      abandon(shipment);
    }
    return shipment.state == State.SETTLED;
  }

  /** A retained message needs no notice of loss: whoever lacks it reads it from the cache. */
  private void abandon(OutgoingParcel shipment) {
    if (shipment.liveMessages() > 0 && shipment.state != State.SETTLED) {
      host.meter().add(Meter.Counter.ABANDONED, shipment.liveMessages());
      ledger.recordLoss(shipment);
    }
    settle(shipment, Outcome.DROPPED);
    keepProbing();
  }

  private void settle(OutgoingParcel shipment, Outcome outcome) {
    switch (shipment.state) {
      case WAITING, SETTLED -> {
        return;
      }
      case QUEUED -> queued.remove(shipment);
      case PARKED -> parked.remove(shipment);
      case IN_FLIGHT, RETRYING, HELD -> {}
    }
    OutgoingParcel successor = shipment.after;
    shipment.state = State.SETTLED;
    ledger.remove(shipment, outcome != Outcome.DROPPED);
    retries.releaseIfHeld(successor);
    shipment.observer.settled(outcome == Outcome.PROVEN);
  }

  private static NavigableSet<OutgoingParcel> orderedBy(ToIntFunction<OutgoingParcel> rank) {
    return new TreeSet<>(Comparator.comparingInt(rank).thenComparingLong(s -> s.sequence));
  }
}
