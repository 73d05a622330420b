package dev.earshot.overlay.members;

import dev.earshot.model.Refusal;
import dev.earshot.overlay.host.OneShotTimer;
import dev.earshot.overlay.host.Scheduler;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The part that all feeds share: it polls a subclass's backlog, and tells the listener once each
 * time that there is more, and once that the feed has ended.
 */
public abstract class AbstractClientFeed<T> implements ClientFeed<T> {
  private final Listener listener;
  private final OneShotTimer notification;
  private boolean polledEmpty = true;
  private boolean ending;
  private boolean closed;
  private @Nullable Refusal endReason;

  @SuppressWarnings("this-escape") // The alarm calls back only after it has been armed.
  protected AbstractClientFeed(Scheduler scheduler, Listener listener) {
    this.listener = listener;
    this.notification = new OneShotTimer(scheduler, this::notifyListener);
  }

  /** Removes and returns the next item, or null if there is none. */
  protected abstract @Nullable T next();

  protected abstract int sizeOf(T item);

  protected abstract boolean hasBacklog();

  /** Stops new items from coming. Called once. */
  protected abstract void detach();

  /** Frees the backlog of a client that has gone. */
  protected abstract void discard();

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
      notification.arm(0);
    }
    return items;
  }

  @Override
  public final void close() {
    end(null);
    closed = true;
    notification.cancel();
    discard();
  }

  /** Ends the feed, once its backlog has been polled. */
  public final void end(@Nullable Refusal reason) {
    if (!ending) {
      ending = true;
      endReason = reason;
      detach();
      notification.arm(0);
    }
  }

  final Listener listener() {
    return listener;
  }

  public final boolean isEnding() {
    return ending;
  }

  /** Says that the backlog has grown. The listener hears of it only if it is waiting. */
  protected final void signal() {
    if (polledEmpty) {
      notification.arm(0);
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
