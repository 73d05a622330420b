package dev.earshot.sim.cluster;

import dev.earshot.bundle.Bundles;
import dev.earshot.model.request.TopicAndAudienceCache;
import dev.earshot.model.request.ValidatedMessage;
import dev.earshot.model.request.WaitOptions;
import dev.earshot.overlay.SpaceNode;
import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.overlay.pubsub.PendingPublish;
import dev.earshot.v1.Message;
import dev.earshot.v1.PublishResponse;
import dev.earshot.v1.Series;
import dev.earshot.v1.TraceContext;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Hands a series to a node by the same calls as the peer's API: whole if the node takes it so, in
 * parts around the messages that are sampled for tracing, and otherwise as a batch.
 */
final class SeriesPublisher {
  private static final TraceContext SAMPLED =
      TraceContext.newBuilder()
          .setTraceparent("00-" + "1".repeat(32) + "-" + "1".repeat(16) + "-01")
          .build();

  private final SimPeer peer;
  private final MessageTemplate template;
  private final List<PublishCall> calls;
  private final Series series;
  private final String firstId;

  /** The calls must have consecutive numbers. */
  SeriesPublisher(SimPeer peer, MessageTemplate template, List<PublishCall> calls) {
    this.peer = peer;
    this.template = template.withoutReceipt().id("");
    this.calls = calls;
    int first = calls.get(0).number();
    this.series =
        MessageNumbering.series(this.template.request().getMessage(), first, calls.size());
    this.firstId = MessageNumbering.firstIdOfSeries(first);
  }

  void publish(SpaceNode node, IntPredicate isSampled) {
    if (!node.takesWhole(series)) {
      node.publishAll(
          IntStream.range(0, calls.size()).mapToObj(i -> submit(i, null)).toList(),
          WaitOptions.NONE);
      return;
    }
    int from = 0;
    for (int i = 0; i < calls.size(); i++) {
      if (isSampled.test(i)) {
        publishPart(node, from, i);
        PendingPublish alone = submit(i, SAMPLED);
        node.publish(alone.checked(), WaitOptions.NONE, alone.reply());
        from = i + 1;
      }
    }
    publishPart(node, from, calls.size());
  }

  private void publishPart(SpaceNode node, int from, int until) {
    if (from == until) {
      return;
    }
    List<ReplyCallback<PublishResponse>> replies =
        IntStream.range(from, until).mapToObj(this::begin).toList();
    ValidatedMessage common =
        ValidatedMessage.ofWellFormed(
            series.getCommon(), () -> firstId, null, new TopicAndAudienceCache());
    node.publishSeries(
        common.withId(Bundles.idAt(firstId, from)),
        series.getPayloadsList().subList(from, until),
        ReplyCallback.of(
            accepted -> {
              for (int i = 0; i < replies.size(); i++) {
                replies.get(i).ok(accepted.toBuilder().setId(idOf(from + i)).build());
              }
            },
            refusal -> replies.forEach(reply -> reply.fail(refusal))));
  }

  private PendingPublish submit(int index, @Nullable TraceContext sampled) {
    return new PendingPublish(
        ValidatedMessage.of(
            message(index), () -> idOf(index), sampled, new TopicAndAudienceCache()),
        begin(index));
  }

  /** The history gets the message's id, since a publisher may repeat it. */
  private ReplyCallback<PublishResponse> begin(int index) {
    return calls.get(index).begin(peer, template.id(idOf(index)).request(), message(index));
  }

  private Message message(int index) {
    return series.getCommon().toBuilder()
        .setId(idOf(index))
        .setPayload(series.getPayloads(index))
        .build();
  }

  private String idOf(int index) {
    return Bundles.idAt(firstId, index);
  }
}
