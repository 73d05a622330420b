package dev.earshot.overlay.wave;

import dev.earshot.overlay.host.Alarm;
import dev.earshot.overlay.host.Host;
import dev.earshot.overlay.host.Meter;
import dev.earshot.overlay.host.Settings;
import dev.earshot.overlay.wave.Shipment.State;
import dev.earshot.wire.overlay.Tally;
import dev.earshot.wire.overlay.Wave;
import dev.earshot.wire.overlay.WaveAck;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.ToIntFunction;

/** Sends this peer's parcels in waves, and holds each until the whole overlay has it. */
public final class Outbox {
  private static final int WAVE_BYTES = 256 << 10;
  private static final int WINDOW_BYTES = 4 << 20;
  private static final long FIRST_RETRY_MILLIS = 10;
  private static final long MAX_RETRY_MILLIS = 320;

  private final Host host;
  private final Settings settings;
  private final Relay relay;
  private final long origin;
  private final Ledger ledger = new Ledger();
  private final Deque<Shipment> waiting = new ArrayDeque<>();
  private final NavigableSet<Shipment> queued = orderedBy(s -> -s.terms.priority());
  private final NavigableSet<Shipment> parked = orderedBy(s -> s.terms.preservation());
  private final List<Shipment> retrying = new ArrayList<>();
  private final Alarm flush;
  private final Alarm retry;
  private final Alarm probe;
  private Set<String> lastUnreachable = Set.of();
  private long waitingBytes;
  private long inFlightBytes;
  private long waves;
  private long retryMillis = FIRST_RETRY_MILLIS;
  private long probeMillis = FIRST_RETRY_MILLIS;
  private boolean probing;
  private boolean closed;

  public Outbox(Host host, Settings settings, Relay relay) {
    this.host = host;
    this.settings = settings;
    this.relay = relay;
    this.origin = host.random().nextLong();
    this.flush = new Alarm(host.scheduler(), this::flush);
    this.retry = new Alarm(host.scheduler(), this::retry);
    this.probe = new Alarm(host.scheduler(), this::probe);
  }

  /** A parcel not sent for this long is given up, so that receivers can forget idle origins. */
  static long staleMillis(Settings settings) {
    return Math.max(300_000, 4 * settings.graceMillis());
  }

  /** Takes the shipment when there is room, in order. False if too much is waiting already. */
  public boolean offer(Shipment shipment) {
    if (closed || waitingBytes >= settings.outboxBytes()) {
      return false;
    }
    waiting.add(shipment);
    waitingBytes += shipment.bytes;
    admit();
    return true;
  }

  /** Takes a small shipment at once, even when full. The caller bounds how many it has open. */
  public void force(Shipment shipment) {
    ledger.add(shipment);
    enqueue(shipment);
    shipment.observer.accepted();
  }

  /** Lets go of a shipment that nobody waits for any more. */
  public void cancel(Shipment shipment) {
    settle(shipment, false);
  }

  public long bytes() {
    return ledger.bytes() + waitingBytes;
  }

  public void tick() {
    long now = host.scheduler().now();
    if (!parked.isEmpty()) {
      new ArrayList<>(parked).forEach(shipment -> discardIfOld(shipment, now));
      admit();
    }
  }

  /** Gives up everything. Shipments that were still waiting settle without being accepted. */
  public void close() {
    closed = true;
    List.of(flush, retry, probe).forEach(Alarm::cancel);
    ledger.select(shipment -> true).forEach(shipment -> settle(shipment, false));
    while (!waiting.isEmpty()) {
      waiting.remove().observer.settled(false);
    }
    waitingBytes = 0;
  }

  /** Peers in doubt never hold up the rest: what is held only for them makes way. */
  private void admit() {
    while (!waiting.isEmpty() && !closed) {
      if (ledger.bytes() < settings.outboxBytes()) {
        Shipment next = waiting.remove();
        waitingBytes -= next.bytes;
        force(next);
      } else if (!parked.isEmpty()) {
        abandon(parked.first());
      } else {
        return;
      }
    }
  }

  private void enqueue(Shipment shipment) {
    shipment.state = State.QUEUED;
    queued.add(shipment);
    flush.arm(0);
  }

  private void flush() {
    long now = host.scheduler().now();
    while (!queued.isEmpty() && inFlightBytes < WINDOW_BYTES) {
      List<Shipment> batch = new ArrayList<>();
      int bytes = 0;
      while (!queued.isEmpty() && bytes < WAVE_BYTES) {
        Shipment next = queued.first();
        if (!discardIfOld(next, now)) {
          queued.remove(next);
          next.state = State.IN_FLIGHT;
          batch.add(next);
          bytes += next.bytes;
        }
      }
      if (!batch.isEmpty()) {
        send(batch, bytes, now);
      }
    }
    admit();
  }

  private void send(List<Shipment> batch, int bytes, long now) {
    Wave.Builder wave = newWave();
    long lossesTold = ledger.stamp(wave, now);
    for (Shipment shipment : batch) {
      host.meter().add(Meter.Counter.RESENT, Math.min(shipment.attempts++, 1));
      shipment.lastSentAt = now;
      shipment.wave = wave.getNumber();
      wave.addParcels(shipment.toParcel(now));
    }
    inFlightBytes += bytes;

    relay.originate(
        wave.build(),
        ack -> {
          reportTallies(batch, ack);
          if (!ack.getInterim()) {
            inFlightBytes -= bytes;
            onSummed(batch, lossesTold, ack);
          }
        });
  }

  /** Asks with an empty wave whether the doubt is over, rather than sending all that is parked. */
  private void probe() {
    probing = true;
    probeMillis = Math.min(2 * probeMillis, MAX_RETRY_MILLIS);
    Wave.Builder wave = newWave();
    long lossesTold = ledger.stamp(wave, host.scheduler().now());
    relay.originate(
        wave.build(),
        ack -> {
          probing = false;
          onSummed(List.of(), lossesTold, ack);
        });
  }

  private Wave.Builder newWave() {
    return Wave.newBuilder().setOrigin(origin).setNumber(++waves);
  }

  private static void reportTallies(List<Shipment> batch, WaveAck ack) {
    Map<Long, Tally> tallies = new HashMap<>();
    ack.getTalliesList().forEach(tally -> tallies.put(tally.getSequence(), tally));
    for (Shipment shipment : batch) {
      if (shipment.content.getTallied() && shipment.state != State.SETTLED) {
        shipment.observer.tallied(
            tallies.getOrDefault(shipment.sequence, Tally.getDefaultInstance()),
            ack.getUnreachableList());
      }
    }
  }

  private void onSummed(List<Shipment> batch, long lossesTold, WaveAck ack) {
    if (closed) {
      return;
    }
    boolean whole = !ack.getBroken() && !ack.getDoubt();
    if (whole) {
      ledger.heardByAll(lossesTold);
      probeMillis = FIRST_RETRY_MILLIS;
    }
    if (whole || ack.getBehind() || someoneReturned(ack)) {
      parked.forEach(this::enqueue);
      parked.clear();
    }
    for (Shipment shipment : batch) {
      if (shipment.state == State.IN_FLIGHT && shipment.wave == ack.getNumber()) {
        conclude(shipment, whole, ack.getBroken());
      }
    }
    if (!batch.isEmpty() && !ack.getBroken()) {
      retryMillis = FIRST_RETRY_MILLIS;
    }
    keepProbing();
    flush.arm(0);
  }

  private void conclude(Shipment shipment, boolean whole, boolean broken) {
    if (whole) {
      settle(shipment, true);
    } else if (broken) {
      shipment.state = State.RETRYING;
      retrying.add(shipment);
      retry.arm(retryMillis);
    } else {
      shipment.state = State.PARKED;
      parked.add(shipment);
      ledger.markSpread(shipment);
    }
  }

  private boolean someoneReturned(WaveAck ack) {
    if (ack.getBroken()) {
      return false;
    }
    Set<String> before = lastUnreachable;
    lastUnreachable = new HashSet<>(ack.getUnreachableList());
    return !lastUnreachable.containsAll(before);
  }

  private void keepProbing() {
    if (!probing && (!parked.isEmpty() || ledger.hasLoss())) {
      probe.arm(probeMillis);
    }
  }

  /**
   * Successors that are in flight go again too. A peer that lacks the one has refused them, and
   * under steady traffic it would otherwise stay one round trip behind for ever.
   */
  private void retry() {
    retryMillis = Math.min(2 * retryMillis, MAX_RETRY_MILLIS);
    for (Shipment failed : retrying) {
      if (failed.state == State.RETRYING) {
        enqueue(failed);
        for (Shipment next = failed.after;
            next != null && next.state == State.IN_FLIGHT;
            next = next.after) {
          enqueue(next);
        }
      }
    }
    retrying.clear();
  }

  private boolean discardIfOld(Shipment shipment, long now) {
    if (now >= shipment.terms.expiresAt()) {
      host.meter().add(Meter.Counter.EXPIRED, shipment.content.hasLive() ? 1 : 0);
      settle(shipment, false);
    } else if (shipment.attempts > 0 && now - shipment.lastSentAt > staleMillis(settings)) {
      abandon(shipment);
    }
    return shipment.state == State.SETTLED;
  }

  /** A retained message needs no notice of loss: whoever lacks it reads it from the cache. */
  private void abandon(Shipment shipment) {
    if (shipment.content.hasLive()) {
      host.meter().add(Meter.Counter.ABANDONED, 1);
      ledger.recordLoss(shipment);
    }
    settle(shipment, false);
    keepProbing();
  }

  private void settle(Shipment shipment, boolean whole) {
    switch (shipment.state) {
      case WAITING, SETTLED -> {
        return;
      }
      case QUEUED -> queued.remove(shipment);
      case PARKED -> parked.remove(shipment);
      case IN_FLIGHT, RETRYING -> {}
    }
    shipment.state = State.SETTLED;
    ledger.remove(shipment, whole);
    shipment.observer.settled(whole);
  }

  private static NavigableSet<Shipment> orderedBy(ToIntFunction<Shipment> rank) {
    return new TreeSet<>(Comparator.comparingInt(rank).thenComparingLong(s -> s.sequence));
  }
}
