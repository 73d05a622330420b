package dev.earshot.runtime.api;

import com.google.protobuf.ByteString;
import dev.earshot.bundle.Bundles;
import dev.earshot.bundle.MessageIds;
import dev.earshot.model.Refusal;
import dev.earshot.model.request.TopicAndAudienceCache;
import dev.earshot.model.request.ValidatedMessage;
import dev.earshot.model.request.WaitOptions;
import dev.earshot.overlay.SpaceNode;
import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.overlay.pubsub.PendingPublish;
import dev.earshot.rpc.trace.SamplingTracer;
import dev.earshot.runtime.limit.RequestLimits;
import dev.earshot.runtime.loop.PeerEventLoop;
import dev.earshot.v1.Message;
import dev.earshot.v1.PublishResponse;
import dev.earshot.v1.PublishStreamRequest;
import dev.earshot.v1.Series;
import io.opentelemetry.api.trace.SpanContext;
import java.util.ArrayList;
import java.util.List;

/** Checks one request of a PublishStream, and publishes its messages on a space's node. */
public record BatchPublisher(
    PublishStreamRequest request,
    PublishBatchCallback reply,
    PeerEventLoop loop,
    SamplingTracer tracer,
    MessageIds ids,
    TopicAndAudienceCache parsed) {
  /** Keeps a response within the 4 MiB that clients accept by default. */
  public static final int MAX_MESSAGES = 65_536;

  public static int sizeOf(PublishStreamRequest request) {
    return request.getMessagesCount() + request.getSeries().getPayloadsCount();
  }

  /** The request's size if a series' common part were repeated in each message. */
  public static long bytesOf(PublishStreamRequest request) {
    Series series = request.getSeries();
    return request.getSerializedSize()
        + (long) series.getCommon().getSerializedSize() * series.getPayloadsCount();
  }

  /** Throws if the request is invalid as a whole. */
  public static void check(PublishStreamRequest request) {
    checkCount("batch", request.getMessagesCount(), MAX_MESSAGES);
    if (request.hasSeries()) {
      Message common = request.getSeries().getCommon();
      if (request.getMessagesCount() > 0) {
        throw Refusal.invalid("a batch has messages or a series, not both");
      }
      if (!common.getId().isEmpty() || !common.getPayload().isEmpty()) {
        throw Refusal.invalid("what a series has in common must have no id and no payload");
      }
      checkCount("series", sizeOf(request), Bundles.MAX_SERIES);
      RequestLimits.checkSize(bytesOf(request));
    }
  }

  void publishFirst(int count, SpaceNode node, WaitOptions waitOptions) {
    if (count == sizeOf(request) && publishWhole(node)) {
      return;
    }
    List<Message> messages = Bundles.messages(request);
    List<PendingPublish> checked = new ArrayList<>(count);
    for (int i = 0; i < count; i++) {
      Message message = messages.get(i);
      var trace = RequestTrace.ofPublish(tracer, request.getSpace(), message, null);
      var own = trace.endingWith(reply.each().get(i), request.getWait());
      loop.attempt(
          () ->
              checked.add(
                  new PendingPublish(
                      ValidatedMessage.of(message, ids, trace.context(), parsed), own)),
          own::fail);
    }
    loop.attempt(
        () -> node.publishAll(checked, waitOptions),
        refusal -> checked.forEach(each -> each.reply().fail(refusal)));
  }

  void refuseFrom(int first, Refusal why) {
    for (int i = first; i < sizeOf(request); i++) {
      Message message =
          request.hasSeries() ? request.getSeries().getCommon() : request.getMessages(i);
      RequestTrace.ofPublish(tracer, request.getSpace(), message, null)
          .endingWith(reply.each().get(i), request.getWait())
          .fail(why);
    }
  }

  /** False unless it is a series whose messages need no result or check of their own. */
  private boolean publishWhole(SpaceNode node) {
    Series series = request.getSeries();
    if (series.getPayloadsCount() == 0
        || !request.getTerse()
        || request.getWait()
        || series.getCommon().hasTraceContext()
        || !node.takesWhole(series)) {
      return false;
    }
    ValidatedMessage common;
    try {
      common = ValidatedMessage.ofWellFormed(series.getCommon(), ids::firstOfSeries, null, parsed);
    } catch (Refusal ofEachMessage) {
      return false;
    }
    publishInParts(node, common, series.getPayloadsList());
    return true;
  }

  /** A sampled message travels alone, and those between two of them stay together. */
  private void publishInParts(SpaceNode node, ValidatedMessage common, List<ByteString> payloads) {
    var parts = new SplitBatchResultCollector(common.id(), payloads.size(), reply);
    int from = 0;
    while (from < payloads.size()) {
      int sampled = from + tracer.unsampledOf(payloads.size() - from);
      if (sampled > from) {
        node.publishSeries(
            common.withId(Bundles.idAt(common.id(), from)),
            payloads.subList(from, sampled),
            parts.part(from, sampled));
      }
      if (sampled < payloads.size()) {
        publishSampled(node, common.id(), sampled, parts.part(sampled, sampled + 1));
      }
      from = sampled + 1;
    }
  }

  private void publishSampled(
      SpaceNode node, String firstId, int index, ReplyCallback<PublishResponse> outcome) {
    Series series = request.getSeries();
    Message message =
        series.getCommon().toBuilder()
            .setId(Bundles.idAt(firstId, index))
            .setPayload(series.getPayloads(index))
            .build();
    var trace =
        RequestTrace.ofSampledPublish(
            tracer, request.getSpace(), message, SpanContext.getInvalid());
    ReplyCallback<PublishResponse> own = trace.endingWith(outcome, /* waits= */ false);
    loop.attempt(
        () ->
            node.publish(
                ValidatedMessage.ofWellFormed(message, ids, trace.context(), parsed),
                WaitOptions.NONE,
                own),
        own::fail);
  }

  private static void checkCount(String what, int count, int most) {
    if (count > most) {
      throw new Refusal(
          Refusal.Kind.TOO_LARGE,
          "number of messages in a %s is %s, past the limit of %s messages"
              .formatted(what, count, most));
    }
  }
}
