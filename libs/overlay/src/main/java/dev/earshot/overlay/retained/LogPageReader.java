package dev.earshot.overlay.retained;

import dev.earshot.model.Refusal;
import dev.earshot.model.match.Attributes;
import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.overlay.host.Scheduler;
import dev.earshot.overlay.pubsub.DecodedMessage;
import dev.earshot.overlay.pubsub.MessageDecoder;
import java.util.ArrayList;
import java.util.List;

/** Serves clients that read the retained log page by page, without subscribing. */
public final class LogPageReader {
  private static final Attributes NO_ATTRIBUTES = Attributes.of(List.of());

  private final LogFollower log;
  private final Scheduler scheduler;

  public LogPageReader(LogFollower log, Scheduler scheduler) {
    this.log = log;
    this.scheduler = scheduler;
  }

  /**
   * Reads the page that follows an offset. For the first, which follows 0, it asks the cache where
   * the log ends.
   */
  public void read(long after, ReplyCallback<LogPage> reply) {
    Runnable read =
        () -> {
          if (log.epoch() == 0) {
            reply.fail(Refusal.missing("sync-cache", "sync-cache is unavailable"));
          } else if (after >= log.knownHead()) {
            reply.ok(new LogPage(List.of(), List.of(), after, after));
          } else {
            log.read(after, ReplyCallback.of(range -> reply.ok(pageOf(range)), reply::fail));
          }
        };
    if (after == 0) {
      log.refresh(current -> read.run());
    } else {
      scheduler.schedule(0, read);
    }
  }

  private LogPage pageOf(LogReadResult range) {
    MessageDecoder decoder = new MessageDecoder(scheduler);
    List<LogPage.Item> items = new ArrayList<>();
    List<Long> damaged = new ArrayList<>();
    for (LogEntry entry : range.entries()) {
      if (entry.isDamaged()) {
        damaged.add(entry.offset());
        continue;
      }
      DecodedMessage decoded = entry.decode(decoder, /* replayed= */ true);
      if (decoded != null
          && decoded.expiresAt() > scheduler.now()
          && decoded.audience().selects(NO_ATTRIBUTES)) {
        items.add(new LogPage.Item(entry.offset(), decoded.message()));
      }
    }
    // If the read found nothing more, this is the end, even if this peer has heard of a later
    // offset.
    boolean moved = range.through() > range.after();
    return new LogPage(items, damaged, range.through(), moved ? log.knownHead() : range.through());
  }
}
