package dev.earshot.overlay.delivery;

import dev.earshot.model.Refusal;
import dev.earshot.model.match.Attributes;
import dev.earshot.overlay.host.Reply;
import dev.earshot.overlay.host.Scheduler;
import dev.earshot.overlay.retained.LogEntry;
import dev.earshot.overlay.retained.RetainedLog;
import dev.earshot.overlay.retained.Stretch;
import dev.earshot.v1.Message;
import java.util.ArrayList;
import java.util.List;

/**
 * What a replay would give a subscription with no attributes from one stretch of the log. Unlike a
 * replay, it tells where the log ends.
 *
 * @param damaged the offsets whose messages the store has lost, whoever they were for
 * @param through the next page is after this offset
 * @param head the log's last offset
 */
public record LogPage(List<Item> items, List<Long> damaged, long through, long head) {
  private static final Attributes NONE = Attributes.of(List.of());

  /** A retained message that is still valid. */
  public record Item(long offset, Message message) {}

  static void read(RetainedLog log, Scheduler scheduler, long after, Reply<LogPage> reply) {
    Runnable read =
        () -> {
          if (log.epoch() == 0) {
            reply.fail(Refusal.missing("sync-cache", "sync-cache is unavailable"));
          } else if (after >= log.knownHead()) {
            reply.ok(new LogPage(List.of(), List.of(), after, after));
          } else {
            log.read(
                after, Reply.of(stretch -> reply.ok(of(stretch, log, scheduler)), reply::fail));
          }
        };
    if (after == 0) {
      log.refresh(current -> read.run());
    } else {
      scheduler.schedule(0, read);
    }
  }

  private static LogPage of(Stretch stretch, RetainedLog log, Scheduler scheduler) {
    Envelopes envelopes = new Envelopes(scheduler);
    List<Item> items = new ArrayList<>();
    List<Long> damaged = new ArrayList<>();
    for (LogEntry entry : stretch.entries()) {
      if (entry.isDamaged()) {
        damaged.add(entry.offset());
        continue;
      }
      Envelope envelope = envelopes.replayed(entry);
      if (envelope != null
          && envelope.expiresAt > scheduler.now()
          && envelope.audience.selects(NONE)) {
        items.add(new Item(entry.offset(), envelope.message));
      }
    }
    // A source that has nothing more is at the end, whatever this peer has heard.
    boolean moved = stretch.through() > stretch.after();
    return new LogPage(
        items, damaged, stretch.through(), moved ? log.knownHead() : stretch.through());
  }
}
