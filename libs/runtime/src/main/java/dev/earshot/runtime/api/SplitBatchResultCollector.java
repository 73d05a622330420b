package dev.earshot.runtime.api;

import dev.earshot.bundle.Bundles;
import dev.earshot.model.Refusal;
import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.v1.PublishResponse;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Gathers the outcomes of a series that is published in parts. */
final class SplitBatchResultCollector {
  private record Refused(int from, int until, Refusal why) {}

  private final String firstId;
  private final int size;
  private final PublishBatchCallback reply;
  private final List<Refused> refused = new ArrayList<>();
  private int missing;

  SplitBatchResultCollector(String firstId, int size, PublishBatchCallback reply) {
    this.firstId = firstId;
    this.size = size;
    this.reply = reply;
    this.missing = size;
  }

  /** Takes the outcome of the messages in this range. */
  ReplyCallback<PublishResponse> part(int from, int until) {
    return new OneShotReplyCallback<>(
        ReplyCallback.of(
            accepted -> settle(until - from),
            why -> {
              refused.add(new Refused(from, until, why));
              settle(until - from);
            }),
        () -> {});
  }

  private void settle(int count) {
    missing -= count;
    if (missing == 0 && refused.isEmpty()) {
      reply.seriesAccepted(firstId);
    } else if (missing == 0) {
      answerEach();
    }
  }

  private void answerEach() {
    Refusal[] refusals = new Refusal[size];
    refused.forEach(part -> Arrays.fill(refusals, part.from(), part.until(), part.why()));
    for (int i = 0; i < size; i++) {
      ReplyCallback<PublishResponse> own = reply.each().get(i);
      if (refusals[i] != null) {
        own.fail(refusals[i]);
      } else {
        own.ok(PublishResponse.newBuilder().setId(Bundles.idAt(firstId, i)).build());
      }
    }
  }
}
