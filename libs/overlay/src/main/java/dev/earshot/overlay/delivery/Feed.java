package dev.earshot.overlay.delivery;

import dev.earshot.model.Refusal;
import dev.earshot.model.match.Attributes;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a node has for one client. The host takes from it only while the client keeps up, so the
 * backlog stays where priorities and bounds apply.
 */
public interface Feed<T> {
  /** Takes items until they reach {@code maxBytes}. Empty when there are none. */
  List<T> poll(int maxBytes);

  /** The client has gone. The listener hears nothing more. */
  void close();

  /** Called on the node's thread, as a task of its own, so it may poll at once. */
  interface Listener {
    /** There is something to poll. Comes again only after a poll has returned nothing. */
    void available();

    /** Comes once the last item has been polled: with the reason, or null for a query's end. */
    void ended(@Nullable Refusal reason);

    /** Whether that subject may give a member these attributes. Asked in the midst of a task. */
    default boolean approves(String updater, Attributes attributes) {
      return true;
    }

    /** The member now has these attributes. Told in the midst of a task. */
    default void updated(Attributes attributes) {}
  }
}
