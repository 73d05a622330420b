package dev.earshot.overlay.delivery;

import com.google.protobuf.ByteString;
import dev.earshot.model.request.CheckedMessage;
import dev.earshot.model.request.WaitOptions;
import dev.earshot.model.text.XmlPayloads;
import dev.earshot.overlay.broadcast.Outbox;
import dev.earshot.overlay.broadcast.OutgoingParcel;
import dev.earshot.overlay.broadcast.Parcels;
import dev.earshot.overlay.host.Host;
import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.overlay.host.Reply;
import dev.earshot.overlay.pubsub.PendingPublish;
import dev.earshot.v1.Message;
import dev.earshot.v1.PublishResponse;
import dev.earshot.v1.Series;
import dev.earshot.wire.overlay.Parcel;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Puts live messages in the outbox, unless their id has just been published here. Neighbours in a
 * batch that are delivered alike become one parcel, a bundle, and from then on cost what one does.
 */
final class LivePublisher {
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
  private final RecentIds<Receipt> recent = new RecentIds<>(ID_WINDOW_SIZE);
  private final RecentSeries<Receipt> recentSeries = new RecentSeries<>(ID_WINDOW_SIZE);

  LivePublisher(Host host, NodeSettings settings, Outbox outbox) {
    this.host = host;
    this.outbox = outbox;
    this.bundleBytes = Math.min(BUNDLE_BYTES, settings.queueBytes() / BUNDLES_PER_QUEUE);
  }

  void publish(CheckedMessage draft, WaitOptions patience, Reply<PublishResponse> reply) {
    long now = host.scheduler().now();
    Receipt receipt = new Receipt(host.scheduler(), draft.id(), patience, reply);
    RecentIds.Key id = RecentIds.Key.of(draft.id());
    Receipt earlier = receiptOf(draft, id);
    if (earlier != null) {
      earlier.repeatTo(receipt);
      return;
    }
    recent.add(id, receipt, now);
    ship(Parcel.newBuilder().setLive(draft.bytes()), draft, receipt, now);
  }

  void publishAll(List<PendingPublish> batch, WaitOptions patience) {
    int next = 0;
    while (next < batch.size()) {
      int bundled = patience.waits() ? 0 : publishBundle(batch.subList(next, batch.size()));
      if (bundled == 0) {
        publish(batch.get(next).checked(), patience, batch.get(next).reply());
      }
      next += Math.max(1, bundled);
    }
  }

  /** Whether one check and one parcel do for all of the series. */
  boolean takesWhole(Series series) {
    Message common = series.getCommon();
    return !common.hasRetain()
        && !XmlPayloads.isXml(common.getContentType())
        && series.getSerializedSize() <= bundleBytes
        && (long) series.getPayloadsCount() * (common.getSerializedSize() + ID_BYTES)
            <= bundleBytes;
  }

  void publishSeries(
      CheckedMessage common, List<ByteString> payloads, Reply<PublishResponse> reply) {
    long now = host.scheduler().now();
    Receipt receipt = new Receipt(host.scheduler(), common.id(), WaitOptions.NONE, reply);
    recentSeries.add(common.id(), payloads.size(), receipt, now);
    Series named = Series.newBuilder().setCommon(common.message()).addAllPayloads(payloads).build();
    ship(Parcel.newBuilder().setBundle(Parcels.bundle(named)), common, receipt, now);
  }

  void forgetOldIds() {
    recent.forgetBefore(host.scheduler().now() - ID_WINDOW_MILLIS);
    recentSeries.forgetBefore(host.scheduler().now() - ID_WINDOW_MILLIS);
  }

  /** Publishes as many from the start of the list as can share a parcel, and says how many. */
  private int publishBundle(List<PendingPublish> rest) {
    CheckedMessage first = rest.get(0).checked();
    if (rest.size() < 2
        || !first.travelsWith(rest.get(1).checked())
        || 2L * first.message().getSerializedSize() > bundleBytes) {
      return 0;
    }
    long now = host.scheduler().now();
    List<PendingPublish> members = new ArrayList<>();
    List<Message> messages = new ArrayList<>();
    Receipt receipt = new Receipt(host.scheduler(), "", WaitOptions.NONE, toEach(members));
    long bytes = 0;
    for (PendingPublish next : rest.subList(0, Math.min(rest.size(), BUNDLE_MESSAGES))) {
      CheckedMessage draft = next.checked();
      bytes += draft.message().getSerializedSize();
      RecentIds.Key id = RecentIds.Key.of(draft.id());
      if (bytes > bundleBytes || !draft.travelsWith(first) || receiptOf(draft, id) != null) {
        break;
      }
      recent.add(id, receipt, now);
      members.add(next);
      messages.add(draft.message());
    }
    if (!members.isEmpty()) {
      ship(Parcel.newBuilder().setBundle(Parcels.bundle(messages)), first, receipt, now);
    }
    return members.size();
  }

  private @Nullable Receipt receiptOf(CheckedMessage draft, RecentIds.Key id) {
    Receipt own = recent.get(id);
    Receipt earlier = own != null ? own : recentSeries.get(draft.id());
    return earlier == null || earlier.wasRefused() ? null : earlier;
  }

  private void ship(Parcel.Builder parcel, CheckedMessage draft, Receipt receipt, long now) {
    Message message = draft.message();
    OutgoingParcel.Options terms =
        new OutgoingParcel.Options(
            draft.orderKey(),
            CheckedMessage.priority(message),
            CheckedMessage.preservation(message),
            CheckedMessage.expiry(message, now));
    outbox.offer(
        new OutgoingParcel(receipt.parcelOf(parcel, message), terms, now, receipt),
        receipt.maxWaitMillis());
  }

  private static Reply<PublishResponse> toEach(List<PendingPublish> members) {
    return Reply.of(
        accepted -> {
          for (PendingPublish member : members) {
            member.reply().ok(PublishResponse.newBuilder().setId(member.checked().id()).build());
          }
        },
        refusal -> members.forEach(member -> member.reply().fail(refusal)));
  }
}
