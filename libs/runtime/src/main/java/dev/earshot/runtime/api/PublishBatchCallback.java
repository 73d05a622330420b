package dev.earshot.runtime.api;

import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.v1.PublishResponse;
import java.util.List;

/** Takes the outcome of a batch: either message by message, or for a series as a whole. */
public interface PublishBatchCallback {
  /** One for each message. */
  List<? extends ReplyCallback<PublishResponse>> each();

  void seriesAccepted(String firstId);
}
