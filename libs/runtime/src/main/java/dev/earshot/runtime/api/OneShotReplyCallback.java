package dev.earshot.runtime.api;

import dev.earshot.model.Refusal;
import dev.earshot.overlay.host.ReplyCallback;

/** Passes on only the first outcome, since a node that throws may already have replied. */
public final class OneShotReplyCallback<T> implements ReplyCallback<T> {
  private final ReplyCallback<T> reply;
  private final Runnable afterwards;
  private boolean replied;

  public OneShotReplyCallback(ReplyCallback<T> reply, Runnable afterwards) {
    this.reply = reply;
    this.afterwards = afterwards;
  }

  @Override
  public void ok(T value) {
    once(() -> reply.ok(value));
  }

  @Override
  public void fail(Refusal refusal) {
    once(() -> reply.fail(refusal));
  }

  private void once(Runnable outcome) {
    if (!replied) {
      replied = true;
      try {
        outcome.run();
      } finally {
        afterwards.run();
      }
    }
  }
}
