package dev.earshot.overlay.members;

import dev.earshot.model.Refusal;
import dev.earshot.model.match.Attributes;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The items that a node has for one client: a member's events, or a query's answers. The host polls
 * only while the client keeps up, so the backlog stays in the node, where priorities and bounds
 * apply.
 */
public interface ClientFeed<T> {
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

    /**
     * Whether the subject {@code updater} may give the member these attributes. Unlike the two
     * above, it is called in the middle of the node's work, so it must not call the node.
     */
    default boolean approves(String updater, Attributes attributes) {
      return true;
    }

    /** The member now has these attributes. Like {@link #approves}, it must not call the node. */
    default void updated(Attributes attributes) {}
  }
}
