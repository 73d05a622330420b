package dev.earshot.overlay.pubsub;

import com.google.protobuf.ByteString;
import dev.earshot.model.request.ValidatedMessage;
import dev.earshot.model.request.WaitOptions;
import dev.earshot.model.text.XmlPayloadValidator;
import dev.earshot.overlay.broadcast.Outbox;
import dev.earshot.overlay.broadcast.OutgoingParcel;
import dev.earshot.overlay.broadcast.ParcelPacker;
import dev.earshot.overlay.host.Host;
import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.v1.Message;
import dev.earshot.v1.PublishResponse;
import dev.earshot.v1.Series;
import dev.earshot.wire.overlay.Parcel;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Puts live messages in the outbox, unless their id was published on this peer lately (promise 4).
 * Adjacent messages of a batch that are delivered alike go as one parcel, a bundle, which costs
 * about as much as one message.
 */
public final class LiveMessagePublisher {
  private static final long ID_WINDOW_MILLIS = 120_000;
  private static final int ID_WINDOW_SIZE = 100_000;
  private static final int ID_BYTES = 38;
  private static final int BUNDLE_BYTES = 256 << 10;
  private static final int BUNDLE_MESSAGES = 1_024;

  /** A queue drops a bundle as a whole, so it must hold many. */
  private static final int BUNDLES_PER_QUEUE = 16;

  private final Host host;
  private final Outbox outbox;
  private final long bundleBytes;
  private final RecentMessageIds<ReceiptTracker> recent = new RecentMessageIds<>(ID_WINDOW_SIZE);
  private final RecentMessageIdRanges<ReceiptTracker> recentSeries =
      new RecentMessageIdRanges<>(ID_WINDOW_SIZE);

  public LiveMessagePublisher(Host host, NodeSettings settings, Outbox outbox) {
    this.host = host;
    this.outbox = outbox;
    this.bundleBytes = Math.min(BUNDLE_BYTES, settings.queueBytes() / BUNDLES_PER_QUEUE);
  }

  public void publish(
      ValidatedMessage checked, WaitOptions options, ReplyCallback<PublishResponse> reply) {
    long now = host.scheduler().now();
    ReceiptTracker receipt = new ReceiptTracker(host.scheduler(), checked.id(), options, reply);
    RecentMessageIds.Key id = RecentMessageIds.Key.of(checked.id());
    ReceiptTracker earlier = receiptOf(checked, id);
    if (earlier != null) {
      earlier.repeatTo(receipt);
      return;
    }
    recent.add(id, receipt, now);
    offer(Parcel.newBuilder().setLive(checked.bytes()), checked, receipt, now);
  }

  public void publishAll(List<PendingPublish> batch, WaitOptions options) {
    int next = 0;
    while (next < batch.size()) {
      int bundled = options.waits() ? 0 : publishBundle(batch.subList(next, batch.size()));
      if (bundled == 0) {
        publish(batch.get(next).checked(), options, batch.get(next).reply());
      }
      next += Math.max(1, bundled);
    }
  }

  /** Whether the whole series can be checked once, and go as one parcel. */
  public boolean takesWhole(Series series) {
    Message common = series.getCommon();
    return !common.hasRetain()
        && !XmlPayloadValidator.isXml(common.getContentType())
        && series.getSerializedSize() <= bundleBytes
        && (long) series.getPayloadsCount() * (common.getSerializedSize() + ID_BYTES)
            <= bundleBytes;
  }

  public void publishSeries(
      ValidatedMessage common, List<ByteString> payloads, ReplyCallback<PublishResponse> reply) {
    long now = host.scheduler().now();
    ReceiptTracker receipt =
        new ReceiptTracker(host.scheduler(), common.id(), WaitOptions.NONE, reply);
    recentSeries.add(common.id(), payloads.size(), receipt, now);
    Series named = Series.newBuilder().setCommon(common.message()).addAllPayloads(payloads).build();
    offer(Parcel.newBuilder().setBundle(ParcelPacker.bundle(named)), common, receipt, now);
  }

  public void forgetOldIds() {
    recent.forgetBefore(host.scheduler().now() - ID_WINDOW_MILLIS);
    recentSeries.forgetBefore(host.scheduler().now() - ID_WINDOW_MILLIS);
  }

  /** Publishes as many from the start of the list as can share a parcel, and says how many. */
  private int publishBundle(List<PendingPublish> rest) {
    ValidatedMessage first = rest.get(0).checked();
    if (rest.size() < 2
        || !first.travelsWith(rest.get(1).checked())
        || 2L * first.message().getSerializedSize() > bundleBytes) {
      return 0;
    }
    long now = host.scheduler().now();
    List<PendingPublish> bundled = new ArrayList<>();
    List<Message> messages = new ArrayList<>();
    ReceiptTracker receipt =
        new ReceiptTracker(host.scheduler(), "", WaitOptions.NONE, toEach(bundled));
    long bytes = 0;
    for (PendingPublish next : rest.subList(0, Math.min(rest.size(), BUNDLE_MESSAGES))) {
      ValidatedMessage checked = next.checked();
      bytes += checked.message().getSerializedSize();
      RecentMessageIds.Key id = RecentMessageIds.Key.of(checked.id());
      if (bytes > bundleBytes || !checked.travelsWith(first) || receiptOf(checked, id) != null) {
        break;
      }
      recent.add(id, receipt, now);
      bundled.add(next);
      messages.add(checked.message());
    }
    if (!bundled.isEmpty()) {
      offer(Parcel.newBuilder().setBundle(ParcelPacker.bundle(messages)), first, receipt, now);
    }
    return bundled.size();
  }

  /**
   * The receipt of an earlier publish of this id. One that was refused does not count, so that it
   * can be retried.
   */
  private @Nullable ReceiptTracker receiptOf(ValidatedMessage checked, RecentMessageIds.Key id) {
    ReceiptTracker own = recent.get(id);
    ReceiptTracker earlier = own != null ? own : recentSeries.get(checked.id());
    return earlier == null || earlier.wasRefused() ? null : earlier;
  }

  private void offer(
      Parcel.Builder parcel, ValidatedMessage checked, ReceiptTracker receipt, long now) {
    Message message = checked.message();
    OutgoingParcel.Options options =
        new OutgoingParcel.Options(
            checked.orderKey(),
            ValidatedMessage.priority(message),
            ValidatedMessage.preservation(message),
            ValidatedMessage.expiry(message, now));
    outbox.offer(
        new OutgoingParcel(receipt.parcelOf(parcel, message), options, now, receipt),
        receipt.maxWaitMillis());
  }

  private static ReplyCallback<PublishResponse> toEach(List<PendingPublish> bundled) {
    return ReplyCallback.of(
        accepted -> {
          for (PendingPublish publish : bundled) {
            publish.reply().ok(PublishResponse.newBuilder().setId(publish.checked().id()).build());
          }
        },
        refusal -> bundled.forEach(publish -> publish.reply().fail(refusal)));
  }
}
