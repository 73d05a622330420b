package dev.earshot.peer.api;

import dev.earshot.model.Refusal;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A stream to one client. Nothing is called after {@link #end}, or once the client has gone. */
public interface Outlet<T> {
  /** {@code onReady} runs when the client has caught up, and {@code onGone} when it has left. */
  void watch(Runnable onReady, Runnable onGone);

  /** Whether the client keeps up. */
  boolean isReady();

  void send(List<T> items);

  /** Shows a client that has heard nothing for a while that the stream still works. */
  void keepAlive();

  /** Null for a stream that has run its course. */
  void end(@Nullable Refusal reason);
}
