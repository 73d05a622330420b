package dev.earshot.runtime.api;

import dev.earshot.overlay.host.Reply;
import dev.earshot.v1.PublishResponse;
import java.util.List;

/** Takes the outcome of a batch: either message by message, or for a series as a whole. */
public interface BatchReply {
  /** One for each message. */
  List<? extends Reply<PublishResponse>> each();

  void seriesAccepted(String firstId);
}
