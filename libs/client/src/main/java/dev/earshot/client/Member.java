package dev.earshot.client;

import dev.earshot.v1.Ready;
import java.util.Collection;
import java.util.concurrent.CompletableFuture;

/** A subscription or an advertisement. It moves from peer to peer by itself until it ends. */
public interface Member extends AutoCloseable {
  /** The latest {@code ready}: the member's name, and the peer that holds it. */
  Ready ready();

  /** Replaces the attributes. Publishes and queries made after this returns see the change. */
  void updateAttributes(Collection<String> attributes);

  /**
   * Completes on {@link #close}, or fails with an {@link EarshotException} when retrying cannot
   * help: the space was deleted or left, or the member's own handler threw.
   */
  CompletableFuture<Void> ended();

  /** Ends the member. Does not wait for a handler that is running, so a handler may call it. */
  @Override
  void close();
}
