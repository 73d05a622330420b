package dev.earshot.overlay.broadcast;

import dev.earshot.model.Refusal;
import dev.earshot.overlay.broadcast.OutgoingParcel.State;
import dev.earshot.overlay.host.Backoff;
import dev.earshot.overlay.host.Host;
import dev.earshot.overlay.host.MetricsRecorder;
import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.overlay.host.OneShotTimer;
import dev.earshot.overlay.routing.Topology;
import dev.earshot.wire.overlay.Tally;
import dev.earshot.wire.overlay.Wave;
import dev.earshot.wire.overlay.WaveAck;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/**
 * The sending side of reliable broadcast. It sends this peer's parcels in waves, and holds and
 * resends each until an acknowledgement shows that every peer that needs it has it.
 *
 * <p>No other class changes the state of an {@link OutgoingParcel}.
 */
public final class Outbox {
  private static final long FIRST_RETRY_MILLIS = 10;
  private static final long MAX_RETRY_MILLIS = 320;

  /** How much is resent from a failed parcel onward. It is little, as it may well fail again. */
  private static final int RETRY_BYTES = 64 << 10;

  /** How much of what was held is sent once its predecessor has got through. */
  private static final int RELEASE_BYTES = 2 * SendWindow.WAVE_BYTES;

  /** Why a parcel is settled. */
  private enum Outcome {
    /** Every peer that needs it has it. */
    PROVEN,
    /** Its wave succeeded, but the topology cannot tell whether that missed someone. */
    UNPROVEN,
    /** It was cancelled, has expired, or was abandoned. */
    DROPPED
  }

  private final Host host;
  private final NodeSettings settings;
  private final WaveRelay relay;
  private final RoutingPolicy routing;
  private final long origin;
  private final SendLog log = new SendLog();
  private final SendWindow window = new SendWindow();
  private final OutboxWaitQueue waiting;
  private final NavigableSet<OutgoingParcel> queued = orderedBy(p -> -p.options().priority());
  private final NavigableSet<OutgoingParcel> parked = orderedBy(p -> p.options().preservation());

  /** The parcels that failed since the last retry. Some may have left that state since. */
  private final List<OutgoingParcel> retrying = new ArrayList<>();

  private final Backoff retryBackoff = newBackoff();
  private final OneShotTimer retry;
  private final OneShotTimer flush;
  private final ReachabilityProber prober;

  private long waves;
  private @Nullable Refusal closing;

  public Outbox(Host host, NodeSettings settings, WaveRelay relay, Topology topology) {
    this.host = host;
    this.settings = settings;
    this.relay = relay;
    this.routing = new RoutingPolicy(topology, host.meter());
    this.origin = host.random().nextLong();
    this.waiting = new OutboxWaitQueue(settings.outboxBytes());
    this.retry = new OneShotTimer(host.scheduler(), this::retry);
    this.flush = new OneShotTimer(host.scheduler(), this::flush);
    this.prober = new ReachabilityProber(host.scheduler(), newBackoff(), this::sendProbe);
  }

  /** The pauses between an origin's attempts to get a wave through. */
  static Backoff newBackoff() {
    return new Backoff(FIRST_RETRY_MILLIS, MAX_RETRY_MILLIS);
  }

  /** Takes the parcel when there is room. Its observer is told that it was accepted or refused. */
  public void offer(OutgoingParcel parcel, long maxWaitMillis) {
    if (closing != null) {
      parcel.observer().refused(closing);
      return;
    }
    if (waiting.isEmpty() && hasRoom()) {
      admit(parcel);
    } else {
      waiting.add(parcel, host.scheduler().now() + maxWaitMillis);
    }
    admitWaiting();
  }

  /** Takes a small parcel at once, even when full. The caller bounds how many it has open. */
  public void force(OutgoingParcel parcel) {
    parcel.accept(log.nextSequence(), log.lastWith(parcel.options().orderKey()));
    log.add(parcel);
    enqueue(parcel);
    parcel.observer().accepted();
  }

  /** Drops a parcel that nobody waits for any more. */
  public void cancel(OutgoingParcel parcel) {
    settle(parcel, Outcome.DROPPED);
  }

  public long bytes() {
    return log.bytes() + waiting.bytes();
  }

  /** Whether every peer has every parcel, or has been told what it missed. */
  public boolean isIdle() {
    return bytes() == 0 && !log.hasLoss();
  }

  public void tick() {
    long now = host.scheduler().now();
    if (!parked.isEmpty() || !waiting.isEmpty()) {
      new ArrayList<>(parked).forEach(parcel -> discardIfOld(parcel, now));
      admitWaiting();
      waiting.refuseOverdue(now);
    }
  }

  /** Refuses new parcels, abandons the unsettled ones, and starts telling peers of that loss. */
  public void giveUp(Refusal reason) {
    if (closing == null) {
      closing = reason;
      waiting.refuseAll(reason);
      prober.resetBackoff();
      prober.cancel();
      log.all().forEach(this::abandon);
      keepProbing();
    }
  }

  public void stop() {
    flush.cancel();
    retry.cancel();
    prober.cancel();
  }

  private boolean hasRoom() {
    return log.bytes() < settings.outboxBytes();
  }

  /** Abandons parked parcels to make room, so that peers in doubt never hold up publishers. */
  private void admitWaiting() {
    while (!waiting.isEmpty()) {
      if (hasRoom()) {
        admit(waiting.takeFirst());
      } else if (!parked.isEmpty()) {
        abandon(parked.first());
      } else {
        return;
      }
    }
  }

  private void admit(OutgoingParcel parcel) {
    host.meter().add(MetricsRecorder.Counter.PUBLISHED, parcel.liveMessages());
    force(parcel);
  }

  private void requeue(OutgoingParcel parcel) {
    parcel.requeue();
    enqueue(parcel);
  }

  private void enqueue(OutgoingParcel parcel) {
    queued.add(parcel);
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
      // A notice of loss is for every peer, so waves are flooded while there is one.
      boolean steered = routing.steers(next, now) && !log.hasLoss();
      if (steered && !batch.isEmpty()) {
        break;
      }
      queued.remove(next);
      // A steered wave waits for its predecessors, as some of its peers will never see those.
      if (next.followsAFailure() || (steered && next.followsOneInFlight())) {
        next.hold();
      } else if (steered) {
        sendSteered(RoutingPolicy.steeredBatch(next, queued), now);
        break;
      } else {
        next.dispatch();
        batch.add(next);
        bytes += next.bytes();
      }
    }
    if (!batch.isEmpty()) {
      routing.countFlooded(batch);
      send(newWave(), batch, bytes, now);
      flush.arm(0);
    }
    admitWaiting();
  }

  private void sendSteered(List<OutgoingParcel> batch, long now) {
    int bytes = 0;
    for (OutgoingParcel parcel : batch) {
      queued.remove(parcel);
      parcel.dispatch();
      bytes += parcel.bytes();
    }
    send(newWave().setLeg(1), batch, bytes, now);
    flush.arm(0);
  }

  private void send(Wave.Builder wave, List<OutgoingParcel> batch, int bytes, long now) {
    long lossesTold = log.stamp(wave, now);
    for (OutgoingParcel parcel : batch) {
      if (parcel.attempts() > 0) {
        host.meter().add(MetricsRecorder.Counter.RESENT, ParcelPacker.count(parcel.content()));
      }
      wave.addParcels(parcel.recordAttempt(wave.getNumber(), wave.getLeg() != 0, now));
    }
    window.onSent(bytes);

    relay.originate(
        wave.build(),
        ack -> {
          reportTallies(batch, ack);
          if (!ack.getInterim()) {
            window.onAcknowledged(bytes, ack.getBroken());
            onAcknowledged(batch, lossesTold, ack);
          }
        });
  }

  private void sendProbe() {
    Wave.Builder wave = newWave();
    long lossesTold = log.stamp(wave, host.scheduler().now());
    relay.originate(
        wave.build(),
        ack -> {
          prober.onProbeEnded();
          onAcknowledged(List.of(), lossesTold, ack);
        });
  }

  private Wave.Builder newWave() {
    return Wave.newBuilder().setOrigin(origin).setNumber(++waves);
  }

  private static void reportTallies(List<OutgoingParcel> batch, WaveAck ack) {
    Map<Long, Tally> tallies = new HashMap<>();
    ack.getTalliesList().forEach(tally -> tallies.put(tally.getSequence(), tally));
    for (OutgoingParcel parcel : batch) {
      if (parcel.content().getTallied() && parcel.isUnsettled()) {
        Tally tally = tallies.getOrDefault(parcel.sequence(), Tally.getDefaultInstance());
        parcel.observer().tallied(tally, ack.getUnreachableList());
      }
    }
  }

  private void onAcknowledged(List<OutgoingParcel> batch, long lossesTold, WaveAck ack) {
    boolean whole = !ack.getBroken() && !ack.getDoubt();
    if (whole) {
      log.heardByAll(lossesTold);
      prober.resetBackoff();
    }
    // Each of these shows that a peer which may lack the parked parcels can now be reached.
    if (prober.someoneReturned(ack) || whole || ack.getBehind()) {
      parked.forEach(this::requeue);
      parked.clear();
    }
    Set<Long> refused = new HashSet<>(ack.getRefusedList());
    for (OutgoingParcel parcel : batch) {
      if (parcel.isInFlightIn(ack.getNumber())) {
        if (ack.getBroken() || refused.contains(parcel.sequence())) {
          onFailed(parcel, ack.getBroken());
        } else {
          onSucceeded(parcel, ack);
        }
      }
    }
    keepProbing();
    flush.arm(0);
  }

  private void onSucceeded(OutgoingParcel parcel, WaveAck ack) {
    if (parcel.attempts() > 1) {
      retryBackoff.reset();
    }
    if (!ack.getDoubt()) {
      settle(parcel, ack.getUnproven() ? Outcome.UNPROVEN : Outcome.PROVEN);
    } else {
      // A peer in doubt is still owed the parcel, but its successors need not wait for that.
      parcel.park();
      parked.add(parcel);
      log.markParked(parcel);
      releaseIfHeld(parcel.successor());
    }
  }

  /** Only the first failed parcel of an order key is timed. Its successors are resent with it. */
  private void onFailed(OutgoingParcel parcel, boolean broken) {
    parcel.recordFailure(broken);
    if (parcel.followsAFailure()) {
      parcel.hold();
    } else {
      parcel.awaitRetry();
      retrying.add(parcel);
      retry.arm(retryBackoff.millis());
    }
  }

  private void retry() {
    retryBackoff.lengthen();
    for (OutgoingParcel failed : retrying) {
      if (failed.state() == State.RETRYING) {
        resendFrom(failed, RETRY_BYTES);
      }
    }
    retrying.clear();
  }

  private void releaseIfHeld(@Nullable OutgoingParcel parcel) {
    if (parcel != null && parcel.state() == State.HELD) {
      resendFrom(parcel, RELEASE_BYTES);
    }
  }

  /**
   * Go-Back-N for one order key: queues a parcel and some of its successors, and holds the rest.
   * That includes those in flight. A peer that lacks the first will refuse them, and would
   * otherwise stay one round trip behind for ever.
   */
  private void resendFrom(OutgoingParcel first, int maxBytes) {
    int bytes = 0;
    for (OutgoingParcel next = first; next != null; next = next.successor()) {
      boolean fits = bytes < maxBytes;
      State state = next.state();
      if (state == State.QUEUED || state == State.PARKED || (state == State.HELD && !fits)) {
        return;
      }
      if (fits) {
        requeue(next);
        bytes += next.bytes();
      } else {
        next.hold();
      }
    }
  }

  /** Without other traffic, only probes can end a doubt or carry a notice of loss. */
  private void keepProbing() {
    if (!parked.isEmpty() || log.hasLoss()) {
      prober.schedule();
    }
  }

  /**
   * Drops a parcel that has expired, or was last sent so long ago that receivers may have forgotten
   * this origin and would deliver it a second time.
   */
  private boolean discardIfOld(OutgoingParcel parcel, long now) {
    if (now >= parcel.options().expiresAt()) {
      host.meter().add(MetricsRecorder.Counter.EXPIRED, parcel.liveMessages());
      settle(parcel, Outcome.DROPPED);
    } else if (parcel.attempts() > 0 && now - parcel.lastSentAt() > Inbox.staleMillis(settings)) {
      abandon(parcel);
    }
    return parcel.state() == State.SETTLED;
  }

  /**
   * Gives a parcel up. Live messages are recorded as lost, so that whoever lacks them gets a gap. A
   * retained message needs no such notice: whoever lacks it reads it from the sync cache.
   */
  private void abandon(OutgoingParcel parcel) {
    if (parcel.liveMessages() > 0 && parcel.isUnsettled()) {
      host.meter().add(MetricsRecorder.Counter.ABANDONED, parcel.liveMessages());
      log.recordLoss(parcel);
    }
    settle(parcel, Outcome.DROPPED);
    keepProbing();
  }

  private void settle(OutgoingParcel parcel, Outcome outcome) {
    switch (parcel.state()) {
      case NEW, SETTLED -> {
        return;
      }
      case QUEUED -> queued.remove(parcel);
      case PARKED -> parked.remove(parcel);
      case IN_FLIGHT, RETRYING, HELD -> {}
    }
    OutgoingParcel successor = parcel.successor();
    log.remove(parcel, outcome != Outcome.DROPPED);
    parcel.settle();
    releaseIfHeld(successor);
    parcel.observer().settled(outcome == Outcome.PROVEN);
  }

  private static NavigableSet<OutgoingParcel> orderedBy(ToIntFunction<OutgoingParcel> rank) {
    return new TreeSet<>(Comparator.comparingInt(rank).thenComparingLong(OutgoingParcel::sequence));
  }
}
