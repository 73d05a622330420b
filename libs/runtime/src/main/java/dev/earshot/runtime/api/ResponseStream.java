package dev.earshot.runtime.api;

import dev.earshot.model.Refusal;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A stream of responses to one client, on any transport. Nothing is called after {@link #end}, or
 * once the client has gone.
 */
public interface ResponseStream<T> {
  /** {@code onReady} runs when the client has caught up, and {@code onGone} when it has left. */
  void watch(Runnable onReady, Runnable onGone);

  /** Whether the client keeps up. */
  boolean isReady();

  void send(List<T> items);

  /** Shows a client that has heard nothing for a while that the stream still works. */
  void keepAlive();

  /** The reason is null if the stream has completed normally. */
  void end(@Nullable Refusal reason);
}
