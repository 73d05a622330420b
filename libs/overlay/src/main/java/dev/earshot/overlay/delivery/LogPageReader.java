package dev.earshot.overlay.delivery;

import dev.earshot.model.Refusal;
import dev.earshot.model.match.Attributes;
import dev.earshot.overlay.host.Reply;
import dev.earshot.overlay.host.Scheduler;
import dev.earshot.overlay.retained.LogEntry;
import dev.earshot.overlay.retained.LogPage;
import dev.earshot.overlay.retained.RetainedLog;
import dev.earshot.overlay.retained.Stretch;
import java.util.ArrayList;
import java.util.List;

/** Serves clients that read the retained log page by page, without subscribing. */
final class LogPageReader {
  private static final Attributes NO_ATTRIBUTES = Attributes.of(List.of());

  private final RetainedLog log;
  private final Scheduler scheduler;

  LogPageReader(RetainedLog log, Scheduler scheduler) {
    this.log = log;
    this.scheduler = scheduler;
  }

  void read(long after, Reply<LogPage> reply) {
    Runnable read =
        () -> {
          if (log.epoch() == 0) {
            reply.fail(Refusal.missing("sync-cache", "sync-cache is unavailable"));
          } else if (after >= log.knownHead()) {
            reply.ok(new LogPage(List.of(), List.of(), after, after));
          } else {
            log.read(after, Reply.of(stretch -> reply.ok(pageOf(stretch)), reply::fail));
          }
        };
    if (after == 0) {
      log.refresh(current -> read.run());
    } else {
      scheduler.schedule(0, read);
    }
  }

  private LogPage pageOf(Stretch stretch) {
    Envelopes envelopes = new Envelopes(scheduler);
    List<LogPage.Item> items = new ArrayList<>();
    List<Long> damaged = new ArrayList<>();
    for (LogEntry entry : stretch.entries()) {
      if (entry.isDamaged()) {
        damaged.add(entry.offset());
        continue;
      }
      Envelope envelope = envelopes.replayed(entry);
      if (envelope != null
          && envelope.expiresAt > scheduler.now()
          && envelope.audience.selects(NO_ATTRIBUTES)) {
        items.add(new LogPage.Item(entry.offset(), envelope.message));
      }
    }
    // A source that has nothing more is at the end, whatever this peer has heard.
    boolean moved = stretch.through() > stretch.after();
    return new LogPage(
        items, damaged, stretch.through(), moved ? log.knownHead() : stretch.through());
  }
}
