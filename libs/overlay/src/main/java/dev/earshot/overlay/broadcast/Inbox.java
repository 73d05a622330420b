package dev.earshot.overlay.broadcast;

import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.overlay.host.Scheduler;
import dev.earshot.wire.overlay.Loss;
import dev.earshot.wire.overlay.Parcel;
import dev.earshot.wire.overlay.Tally;
import dev.earshot.wire.overlay.Wave;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeMap;

/**
 * The receiving side of reliable broadcast. It passes each origin's parcels to this peer's members
 * once and in order, by their sequence numbers, and detects those that the origin gave up.
 */
final class Inbox {
  /** A parcel's tally, and the number of the last steered wave that counted it. */
  private record Counted(Tally tally, long wave) {}

  /** What this peer has received from one origin. */
  private static final class Origin {
    final SequenceSet seen = new SequenceSet();

    /**
     * A resent parcel is not delivered again, but its tally is repeated to keep the receipt right.
     */
    final TreeMap<Long, Counted> tallies = new TreeMap<>();

    long revision;
    long lossCheckedThrough;
    long heardAt;
  }

  private static final int MAX_TALLIES = 1 << 18;

  private final Scheduler scheduler;
  private final long staleMillis;
  private final ParcelHandler handler;
  private final Map<Long, Origin> origins = new HashMap<>();

  Inbox(Scheduler scheduler, NodeSettings settings, ParcelHandler handler) {
    this.scheduler = scheduler;
    this.staleMillis = staleMillis(settings);
    this.handler = handler;
  }

  /** Origins resend nothing after so long a pause, and receivers refuse waves that are this old. */
  static long staleMillis(NodeSettings settings) {
    return Math.max(300_000, 4 * settings.graceMillis());
  }

  void take(Wave wave, RemoteEventTimeRange sent, AckAggregator sum) {
    long now = scheduler.now();
    Origin origin = origins.computeIfAbsent(wave.getOrigin(), id -> new Origin());
    origin.heardAt = now;
    // A wave that was overtaken or long delayed could deliver out of order, or a second time.
    if (wave.getRevision() < origin.revision || now - sent.latest() > staleMillis) {
      sum.markBroken();
      return;
    }
    origin.revision = wave.getRevision();
    checkLastFlooded(origin, wave, sent);
    origin.seen.addThrough(wave.getWatermark());
    while (!origin.tallies.isEmpty() && origin.tallies.firstKey() <= wave.getWatermark()) {
      origin.tallies.pollFirstEntry();
    }
    if (wave.hasLoss()) {
      checkLoss(origin, wave.getLoss(), sent);
    }
    for (Parcel parcel : wave.getParcelsList()) {
      take(origin, parcel, wave.getLeg() == 0 ? 0 : wave.getNumber(), sent, sum);
    }
  }

  /** Forgets idle origins. After twice the stale period, no duplicate can be accepted from them. */
  void tick() {
    long now = scheduler.now();
    origins.values().removeIf(origin -> now - origin.heardAt > 2 * staleMillis);
  }

  private void take(
      Origin origin,
      Parcel parcel,
      long steeredWave,
      RemoteEventTimeRange sent,
      AckAggregator sum) {
    long sequence = parcel.getSequence();
    Tally tally;
    if (origin.seen.contains(sequence)) {
      // A steered wave can pass this peer twice, and must count its members only once.
      Counted counted = origin.tallies.get(sequence);
      tally =
          counted == null || (steeredWave != 0 && steeredWave <= counted.wave())
              ? null
              : counted.tally();
    } else if (!origin.seen.contains(parcel.getPrevious())) {
      // Refusing keeps the order without a reordering buffer, as the origin will resend both.
      sum.refuseOutOfOrder(parcel);
      return;
    } else {
      tally = handler.take(parcel, sent.minus(parcel.getAgeMillis()));
      if (tally == null) {
        sum.refuse(sequence);
        return;
      }
      origin.seen.add(sequence);
    }
    if (parcel.getTallied() && tally != null && !tally.equals(Tally.getDefaultInstance())) {
      sum.add(sequence, tally);
      origin.tallies.put(sequence, new Counted(tally, steeredWave));
      if (origin.tallies.size() > MAX_TALLIES) {
        origin.tallies.pollFirstEntry();
      }
    }
  }

  /**
   * As a partition heals, a wave from the other part can come before the news that this peer was
   * given up there. The wave itself then shows it, so the gap comes before the later messages
   * (promise 6). This must run before the watermark hides what is missing.
   */
  private void checkLastFlooded(Origin origin, Wave wave, RemoteEventTimeRange sent) {
    if (wave.getLastFlooded() == 0 || origin.seen.contains(wave.getLastFlooded())) {
      return;
    }
    long acceptedAt = sent.minus(wave.getLastFloodedAgeMillis()).earliest();
    // This peer may have had an older parcel, and have forgotten its origin since.
    if (scheduler.now() - acceptedAt < 2 * staleMillis) {
      handler.skipped(acceptedAt);
    }
  }

  /** Reports a gap if this peer lacks any abandoned parcel. Each range is checked only once. */
  private void checkLoss(Origin origin, Loss loss, RemoteEventTimeRange sent) {
    long first = Math.max(loss.getFirst(), origin.lossCheckedThrough + 1);
    if (first <= loss.getLast()) {
      origin.lossCheckedThrough = loss.getLast();
      loss.getWithdrawnList().forEach(origin.seen::add);
      if (!origin.seen.containsAll(first, loss.getLast())) {
        handler.missed(sent.minus(loss.getAgeMillis()));
      }
    }
  }
}
