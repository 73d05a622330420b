package dev.earshot.overlay.delivery;

import com.google.protobuf.ByteString;
import dev.earshot.overlay.broadcast.OutgoingParcel;
import dev.earshot.overlay.broadcast.TimeBounds;
import dev.earshot.overlay.host.Meter;
import dev.earshot.v1.GapReason;
import dev.earshot.v1.TraceContext;
import dev.earshot.wire.overlay.LiveBundle;
import dev.earshot.wire.overlay.Tally;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Puts arriving live messages in their subscriptions' queues. Each method returns null if some
 * subscription cannot take the parcel yet, and then none has taken any of it.
 */
record LiveIntake(Subscriptions table, Subscriptions.Shared shared) {
  @Nullable Tally take(ByteString bytes, TimeBounds accepted, @Nullable TraceContext hop) {
    if (table.size() == 0) {
      return Tally.getDefaultInstance();
    }
    Envelope envelope = shared.envelopes().live(bytes, accepted.earliest(), hop);
    if (envelope == null) {
      return unreadable(accepted);
    }
    List<Subscription> takers = takersOf(envelope, accepted);
    if (mustWait(envelope, takers, accepted)) {
      return null;
    }
    int taken = hand(envelope, takers);
    return Subscriptions.tally(taken, takers.size() - taken);
  }

  /** Nobody waits for a bundle's receipt, so its tally is empty. */
  @Nullable Tally take(LiveBundle bundle, TimeBounds accepted) {
    if (table.size() == 0) {
      return Tally.getDefaultInstance();
    }
    Envelope whole = shared.envelopes().whole(bundle, accepted.earliest());
    if (whole == null) {
      return unreadable(accepted);
    }
    boolean taken =
        (bundle.getFieldsDiffer() && table.hasFilters())
            ? takeEach(whole, shared.envelopes().each(bundle, whole), accepted)
            : takeAlike(whole, bundle, accepted);
    return taken ? Tally.getDefaultInstance() : null;
  }

  /** Any subscription may have been meant. A refusal would hold up the messages behind it. */
  private Tally unreadable(TimeBounds accepted) {
    table.missed(
        accepted,
        GapReason.GAP_REASON_DAMAGED,
        "this peer cannot read a live message, which may come from a later release");
    return Subscriptions.tally(0, 1);
  }

  /** Whoever gets the first message gets them all, and unread if it takes bundles. */
  private boolean takeAlike(Envelope whole, LiveBundle bundle, TimeBounds accepted) {
    List<Subscription> takers = takersOf(whole, accepted);
    if (mustWait(whole, takers, accepted)) {
      return false;
    }
    List<Subscription> inBulk = new ArrayList<>();
    List<Subscription> singly = new ArrayList<>();
    takers.forEach(taker -> (taker.takesBundles ? inBulk : singly).add(taker));
    hand(whole, inBulk);
    if (!singly.isEmpty()) {
      shared.envelopes().each(bundle, whole).forEach(envelope -> hand(envelope, singly));
    }
    return true;
  }

  /** Matches twice, as the takers of all the messages together could be too many to hold. */
  private boolean takeEach(Envelope whole, List<Envelope> envelopes, TimeBounds accepted) {
    for (Envelope envelope : envelopes) {
      if (mustWait(whole, takersOf(envelope, accepted), accepted)) {
        return false;
      }
    }
    envelopes.forEach(envelope -> hand(envelope, takersOf(envelope, accepted)));
    return true;
  }

  private List<Subscription> takersOf(Envelope envelope, TimeBounds accepted) {
    return table.matches(envelope, subscription -> subscription.existedAt(accepted));
  }

  private boolean mustWait(Envelope envelope, List<Subscription> takers, TimeBounds accepted) {
    if (hasExpired(envelope)) {
      return false;
    }
    for (Subscription taker : takers) {
      if (taker.holdsUp(envelope) || taker.isUnsureOf(accepted)) {
        return true;
      }
    }
    return false;
  }

  /** Returns how many queues took it. */
  private int hand(Envelope envelope, List<Subscription> takers) {
    Meter meter = shared.host().meter();
    if (hasExpired(envelope)) {
      meter.add(Meter.Counter.EXPIRED, (long) takers.size() * envelope.count());
      takers.forEach(taker -> taker.trace.discarded(envelope, "expired"));
      return 0;
    }
    int taken = 0;
    for (Subscription taker : takers) {
      taken += taker.offer(envelope) ? 1 : 0;
    }
    meter.add(Meter.Counter.DELIVERED, (long) taken * envelope.count());
    table.makeRoom();
    return taken;
  }

  private boolean hasExpired(Envelope envelope) {
    return envelope.expiresAt != OutgoingParcel.NEVER && envelope.expiresAt <= shared.now();
  }
}
