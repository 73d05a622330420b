package dev.earshot.overlay.pubsub;

import com.google.protobuf.ByteString;
import dev.earshot.overlay.broadcast.OutgoingParcel;
import dev.earshot.overlay.broadcast.RemoteEventTimeRange;
import dev.earshot.overlay.host.Host;
import dev.earshot.overlay.host.MetricsRecorder;
import dev.earshot.v1.GapReason;
import dev.earshot.v1.TraceContext;
import dev.earshot.wire.overlay.LiveBundle;
import dev.earshot.wire.overlay.Tally;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Puts the live messages that reach this peer into the queues of the subscriptions that select
 * them.
 *
 * <p>If one of those cannot take a parcel yet, none takes any of it, and {@code take} returns null.
 * The origin then sends it again, and nobody gets it twice (promise 4).
 */
public final class LiveMessageDispatcher {
  private final Host host;
  private final SubscriptionTable table;
  private final MessageDecoder decoder;

  public LiveMessageDispatcher(Host host, SubscriptionTable table) {
    this.host = host;
    this.table = table;
    this.decoder = new MessageDecoder(host.scheduler());
  }

  /** The tally counts the queues that took the message, and those that missed it. */
  public @Nullable Tally take(
      ByteString bytes, RemoteEventTimeRange accepted, @Nullable TraceContext hop) {
    if (table.size() == 0) {
      return Tally.getDefaultInstance();
    }
    DecodedMessage decoded = decoder.live(bytes, accepted.earliest(), hop);
    if (decoded == null) {
      return unreadable(accepted);
    }
    List<Subscription> takers = takersOf(decoded, accepted);
    if (mustWait(decoded, takers, accepted)) {
      return null;
    }
    int taken = enqueue(decoded, takers);
    return Tally.newBuilder().setCount(taken).setMissed(takers.size() - taken).build();
  }

  /** Nobody waits for a bundle's receipt, so its tally is empty. */
  public @Nullable Tally take(LiveBundle bundle, RemoteEventTimeRange accepted) {
    if (table.size() == 0) {
      return Tally.getDefaultInstance();
    }
    DecodedMessage whole = decoder.bundle(bundle, accepted.earliest());
    if (whole == null) {
      return unreadable(accepted);
    }
    boolean taken =
        (bundle.getFieldsDiffer() && table.hasFilters())
            ? takeEach(whole, decoder.unbundle(bundle, whole), accepted)
            : takeAlike(whole, bundle, accepted);
    return taken ? Tally.getDefaultInstance() : null;
  }

  /** An origin gave up on messages that never came here. It accepted the last at this moment. */
  public void missed(RemoteEventTimeRange accepted) {
    table.reportGap(
        accepted,
        GapReason.GAP_REASON_OVERFLOW,
        "a publisher's peer had to give up messages that this peer had not taken yet");
  }

  /**
   * Any subscription may have been meant, so all get a gap. Refusing the message instead would hold
   * up those behind it for good.
   */
  private Tally unreadable(RemoteEventTimeRange accepted) {
    table.reportGap(
        accepted,
        GapReason.GAP_REASON_DAMAGED,
        "this peer cannot read a live message, which may come from a later release");
    return Tally.newBuilder().setMissed(1).build();
  }

  /**
   * For a bundle whose messages all select the same subscriptions. It is unpacked only for those
   * that do not take bundles.
   */
  private boolean takeAlike(
      DecodedMessage whole, LiveBundle bundle, RemoteEventTimeRange accepted) {
    List<Subscription> takers = takersOf(whole, accepted);
    if (mustWait(whole, takers, accepted)) {
      return false;
    }
    List<Subscription> inBulk = new ArrayList<>();
    List<Subscription> singly = new ArrayList<>();
    takers.forEach(taker -> (taker.takesBundles() ? inBulk : singly).add(taker));
    enqueue(whole, inBulk);
    if (!singly.isEmpty()) {
      decoder.unbundle(bundle, whole).forEach(decoded -> enqueue(decoded, singly));
    }
    return true;
  }

  /**
   * For a bundle whose messages filters may tell apart. It matches each twice, as the takers of all
   * of them together could be too many to hold.
   */
  private boolean takeEach(
      DecodedMessage whole, List<DecodedMessage> messages, RemoteEventTimeRange accepted) {
    for (DecodedMessage decoded : messages) {
      if (mustWait(whole, takersOf(decoded, accepted), accepted)) {
        return false;
      }
    }
    messages.forEach(decoded -> enqueue(decoded, takersOf(decoded, accepted)));
    return true;
  }

  private List<Subscription> takersOf(DecodedMessage decoded, RemoteEventTimeRange accepted) {
    return table.matches(decoded, subscription -> subscription.existedAt(accepted));
  }

  private boolean mustWait(
      DecodedMessage decoded, List<Subscription> takers, RemoteEventTimeRange accepted) {
    if (hasExpired(decoded)) {
      return false;
    }
    for (Subscription taker : takers) {
      if (taker.holdsUp(decoded) || taker.isUnsureOf(accepted)) {
        return true;
      }
    }
    return false;
  }

  /** Returns how many queues took it. */
  private int enqueue(DecodedMessage decoded, List<Subscription> takers) {
    MetricsRecorder meter = host.meter();
    if (hasExpired(decoded)) {
      meter.add(MetricsRecorder.Counter.EXPIRED, (long) takers.size() * decoded.count());
      takers.forEach(taker -> taker.traceExpired(decoded));
      return 0;
    }
    int taken = 0;
    for (Subscription taker : takers) {
      taken += taker.offer(decoded) ? 1 : 0;
    }
    meter.add(MetricsRecorder.Counter.DELIVERED, (long) taken * decoded.count());
    table.makeRoom();
    return taken;
  }

  private boolean hasExpired(DecodedMessage decoded) {
    return decoded.expiresAt() != OutgoingParcel.NEVER
        && decoded.expiresAt() <= host.scheduler().now();
  }
}
