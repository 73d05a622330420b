package dev.earshot.overlay.delivery;

import dev.earshot.overlay.host.Meter;
import dev.earshot.v1.Config;
import dev.earshot.v1.Event;
import dev.earshot.v1.Gap;
import dev.earshot.v1.GapReason;
import dev.earshot.v1.Progress;
import dev.earshot.v1.Ready;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/**
 * The events that go ahead of a member's backlog. A newer one replaces an unread one of its kind,
 * so a client that never reads has at most one of each.
 */
final class Notices {
  private final Meter meter;
  private final Ready identity;
  private final Deque<Event.Builder> events = new ArrayDeque<>();
  private Event.@Nullable Builder firstReady;
  private boolean everReady;

  Notices(Meter meter, Ready identity) {
    this.meter = meter;
    this.identity = identity;
  }

  /** Nothing is given out before the first {@code ready}. */
  boolean isOpen() {
    return everReady;
  }

  boolean hasNext() {
    return firstReady != null || (everReady && !events.isEmpty());
  }

  Event.@Nullable Builder next() {
    Event.Builder next = firstReady;
    firstReady = null;
    return next != null || !everReady ? next : events.poll();
  }

  void ready(String cursor) {
    Event.Builder ready = Event.newBuilder().setReady(identity);
    if (everReady) {
      add(ready, cursor);
    } else {
      everReady = true;
      firstReady = ready.setCursor(events.isEmpty() ? cursor : events.element().getCursor());
    }
  }

  void gap(GapReason reason, String detail, String cursor) {
    meter.add(Meter.Counter.GAPS, 1);
    add(Event.newBuilder().setGap(Gap.newBuilder().setReason(reason).setDetail(detail)), cursor);
  }

  void config(Config config, String cursor) {
    add(Event.newBuilder().setConfig(config), cursor);
  }

  void progress(String cursor) {
    add(Event.newBuilder().setProgress(Progress.getDefaultInstance()), cursor);
  }

  private void add(Event.Builder event, String cursor) {

    events.removeIf(
        old ->
            old.getKindCase() == event.getKindCase()
                && old.getGap().getReason() == event.getGap().getReason());
    events.add(event.setCursor(cursor));
  }
}
