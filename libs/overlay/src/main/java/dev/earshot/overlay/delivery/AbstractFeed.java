package dev.earshot.overlay.delivery;

import dev.earshot.model.Refusal;
import dev.earshot.overlay.host.Alarm;
import dev.earshot.overlay.host.Scheduler;
import dev.earshot.overlay.members.ClientFeed;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Tells a feed's listener, once each time, that there is more or that it has ended. */
abstract class AbstractFeed<T> implements ClientFeed<T> {
  private final Listener listener;
  private final Alarm notice;
  private boolean polledEmpty = true;
  private boolean ending;
  private boolean closed;
  private @Nullable Refusal endReason;

  AbstractFeed(Scheduler scheduler, Listener listener) {
    this.listener = listener;
    this.notice = new Alarm(scheduler, this::notifyListener);
  }

  /** Removes and returns the next item, or null if there is none. */
  abstract @Nullable T next();

  abstract int sizeOf(T item);

  abstract boolean hasBacklog();

  /** Stops new items from coming. Called once. */
  abstract void detach();

  /** Frees the backlog of a client that has gone. */
  abstract void discard();

  @Override
  public final List<T> poll(int maxBytes) {
    List<T> items = new ArrayList<>();
    for (int bytes = 0; bytes < maxBytes && !closed; ) {
      T item = next();
      if (item == null) {
        break;
      }
      items.add(item);
      bytes += sizeOf(item);
    }
    polledEmpty = items.isEmpty();
    if (ending && !hasBacklog()) {
      notice.arm(0);
    }
    return items;
  }

  @Override
  public final void close() {
    end(null);
    closed = true;
    notice.cancel();
    discard();
  }

  /** Ends the feed, once its backlog has been polled. */
  public final void end(@Nullable Refusal reason) {
    if (!ending) {
      ending = true;
      endReason = reason;
      detach();
      notice.arm(0);
    }
  }

  public final Listener listener() {
    return listener;
  }

  final boolean isEnding() {
    return ending;
  }

  final void signal() {
    if (polledEmpty) {
      notice.arm(0);
    }
  }

  private void notifyListener() {
    if (closed) {
      return;
    }
    if (ending && !hasBacklog()) {
      closed = true;
      listener.ended(endReason);
    } else if (polledEmpty) {
      polledEmpty = false;
      listener.available();
    }
  }
}
