package dev.earshot.overlay.broadcast;

import dev.earshot.overlay.host.Scheduler;
import dev.earshot.wire.overlay.Loss;
import dev.earshot.wire.overlay.Parcel;
import dev.earshot.wire.overlay.Tally;
import dev.earshot.wire.overlay.Wave;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeMap;

/** Lets each origin's parcels through to this peer's members once, and in order. */
final class Inbox {
  /** A tally, and the number of the last steered wave whose sum it went into. */
  private record Counted(Tally tally, long wave) {}

  /** What has come from one origin and is not settled there yet. */
  private static final class Origin {
    final SequenceSet seen = new SequenceSet();

    /** A repeated parcel is not delivered again, but must be counted as it was. */
    final TreeMap<Long, Counted> tallies = new TreeMap<>();

    long revision;
    long lossCheckedThrough;
    long heardAt;
  }

  private static final int MAX_TALLIES = 1 << 18;

  private final Scheduler scheduler;
  private final long staleMillis;
  private final ParcelHandler recipient;
  private final Map<Long, Origin> origins = new HashMap<>();

  Inbox(Scheduler scheduler, long staleMillis, ParcelHandler recipient) {
    this.scheduler = scheduler;
    this.staleMillis = staleMillis;
    this.recipient = recipient;
  }

  void take(Wave wave, TimeBounds sent, AckSum sum) {
    long now = scheduler.now();
    Origin origin = origins.computeIfAbsent(wave.getOrigin(), id -> new Origin());
    origin.heardAt = now;
    if (wave.getRevision() < origin.revision || now - sent.latest() > staleMillis) {
      sum.broken = true;
      return;
    }
    origin.revision = wave.getRevision();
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

  /** Origins repeat nothing older than the stale period, so twice that is safe to forget. */
  void tick() {
    long now = scheduler.now();
    origins.values().removeIf(origin -> now - origin.heardAt > 2 * staleMillis);
  }

  private void take(Origin origin, Parcel parcel, long steered, TimeBounds sent, AckSum sum) {
    long sequence = parcel.getSequence();
    Tally tally;
    if (origin.seen.contains(sequence)) {
      Counted counted = origin.tallies.get(sequence);
      tally =
          counted == null || (steered != 0 && steered <= counted.wave()) ? null : counted.tally();
    } else if (!origin.seen.contains(parcel.getPrevious())) {
      sum.behind |= !sum.refused.contains(parcel.getPrevious());
      sum.refused.add(sequence);
      return;
    } else {
      tally = recipient.take(parcel, sent.minus(parcel.getAgeMillis()));
      if (tally == null) {
        sum.refused.add(sequence);
        return;
      }
      origin.seen.add(sequence);
    }
    if (parcel.getTallied() && tally != null && !tally.equals(Tally.getDefaultInstance())) {
      sum.add(sequence, tally);
      origin.tallies.put(sequence, new Counted(tally, steered));
      if (origin.tallies.size() > MAX_TALLIES) {
        origin.tallies.pollFirstEntry();
      }
    }
  }

  private void checkLoss(Origin origin, Loss loss, TimeBounds sent) {
    long first = Math.max(loss.getFirst(), origin.lossCheckedThrough + 1);
    if (first <= loss.getLast()) {
      origin.lossCheckedThrough = loss.getLast();
      loss.getWithdrawnList().forEach(origin.seen::add);
      if (!origin.seen.containsAll(first, loss.getLast())) {
        recipient.missed(sent.minus(loss.getAgeMillis()));
      }
    }
  }
}
