package dev.earshot.overlay.members;

import dev.earshot.overlay.host.MetricsRecorder;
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
 * One member's unread {@code ready}, gap, config and progress events. A newer one replaces an
 * unread one of its kind, or for a gap of its reason, so the queue is bounded even if the client
 * never reads.
 */
final class ControlEventQueue {
  private final MetricsRecorder meter;
  private final Ready identity;
  private final Deque<Event.Builder> events = new ArrayDeque<>();
  private Event.@Nullable Builder firstReady;
  private boolean everReady;

  ControlEventQueue(MetricsRecorder meter, Ready identity) {
    this.meter = meter;
    this.identity = identity;
  }

  /** Nothing is given out before the first {@code ready}. */
  boolean hasBeenReady() {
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
      // It overtakes the events that are queued already, so its cursor must not be later than
      // theirs.
      firstReady = ready.setCursor(events.isEmpty() ? cursor : events.element().getCursor());
    }
  }

  void gap(GapReason reason, String detail, String cursor) {
    meter.add(MetricsRecorder.Counter.GAPS, 1);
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
