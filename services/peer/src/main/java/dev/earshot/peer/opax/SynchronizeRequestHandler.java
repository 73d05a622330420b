package dev.earshot.peer.opax;

import dev.earshot.overlay.retained.LogPage;
import dev.earshot.peer.opax.wire.MessageBody;
import dev.earshot.peer.opax.wire.OpaxUris;
import dev.earshot.peer.opax.wire.Rejection;
import dev.earshot.peer.opax.wire.RejectionReason;
import dev.earshot.v1.Message;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Answers OPAX's Synchronize requests (appendix C) from the log of retained messages, one request
 * at a time.
 */
final class SynchronizeRequestHandler {
  static final int UUIDS_PER_LIST = 4_096;

  private final MessagingApiCaller api;
  private final MessageTranslator translator;
  private final ConnectionWriter output;

  /** Where the last search ended. Clients fetch in the list's order, so the next starts there. */
  private long bookmark;

  /** Whether the list or search under way has passed a message that the store has lost. */
  private boolean metDamage;

  /** Reads the next page of a scan that is waiting for the client to catch up. */
  private @Nullable Runnable paused;

  SynchronizeRequestHandler(
      MessagingApiCaller api, MessageTranslator translator, ConnectionWriter output) {
    this.api = api;
    this.translator = translator;
    this.output = output;
  }

  /** Lists what came after the given message, or everything if that is not in the log. */
  void list(String space, Optional<String> lastReceived, PendingRequest pending) {
    lastReceived.ifPresentOrElse(
        uuid ->
            find(
                space,
                uuid,
                pending,
                found -> listAfter(space, found.map(LogPage.Item::offset).orElse(0L), pending)),
        () -> listAfter(space, 0, pending));
  }

  void fetch(String space, String uuid, PendingRequest pending) {
    find(
        space,
        uuid,
        pending,
        found ->
            found.ifPresentOrElse(
                item -> send(item.message(), pending),
                () -> {
                  reportDamage(pending);
                  pending.endWith(
                      new MessageBody.Synchronize(OpaxUris.MSG_UNAVAILABLE, List.of(uuid), false));
                }));
  }

  void resume() {
    Runnable next = paused;
    if (next != null && output.takesAnyReply()) {
      paused = null;
      next.run();
    }
  }

  private void send(Message message, PendingRequest pending) {
    String uri = pending.space();
    output.reply(
        (long) message.getSerializedSize() + ConnectionWriter.ENVELOPE_BYTES,
        () -> translator.toOpax(message, uri, OpaxUris.SYNCH_REMOTE));
    pending.end();
  }

  private void listAfter(String space, long after, PendingRequest pending) {
    bookmark = after;
    List<String> uuids = new ArrayList<>();
    Predicate<LogPage.Item> collect =
        item -> {
          if (uuids.size() == UUIDS_PER_LIST) {
            output.reply(pending.space(), listOf(uuids, true));
            uuids.clear();
          }
          uuids.add(MessageTranslator.uuidOf(item.message()));
          return false;
        };
    Runnable finish =
        () -> {
          reportDamage(pending);
          pending.endWith(listOf(uuids, false));
        };
    metDamage = false;
    new LogScan(space, pending, collect, none -> finish.run()).read(after, Long.MAX_VALUE);
  }

  private void find(
      String space, String uuid, PendingRequest pending, Consumer<Optional<LogPage.Item>> then) {
    Predicate<LogPage.Item> wanted = item -> MessageTranslator.uuidOf(item.message()).equals(uuid);
    Consumer<Optional<LogPage.Item>> finish =
        found -> {
          found.ifPresent(item -> bookmark = item.offset());
          then.accept(found);
        };
    long start = bookmark;
    metDamage = false;
    Consumer<Optional<LogPage.Item>> orFromTheStart =
        found -> {
          if (found.isPresent() || start == 0) {
            finish.accept(found);
          } else {
            new LogScan(space, pending, wanted, finish).read(0, Long.MAX_VALUE);
          }
        };
    new LogScan(space, pending, wanted, orFromTheStart).read(start, Long.MAX_VALUE);
  }

  private void reportDamage(PendingRequest pending) {
    if (metDamage) {
      var gap =
          new Rejection(
              RejectionReason.GAP, "damaged: a retained message is damaged in the sync-cache");
      output.reply(pending.space(), gap.about(pending.uuid()).toUnknown());
    }
  }

  private static MessageBody listOf(List<String> uuids, boolean more) {
    return new MessageBody.Synchronize(OpaxUris.SEND_UUID_LIST, List.copyOf(uuids), more);
  }

  /** Reads the log until an item matches, or up to the head that it had when the scan began. */
  private final class LogScan {
    private final String space;
    private final PendingRequest pending;
    private final Predicate<LogPage.Item> stopsAt;
    private final Consumer<Optional<LogPage.Item>> then;

    LogScan(
        String space,
        PendingRequest pending,
        Predicate<LogPage.Item> stopsAt,
        Consumer<Optional<LogPage.Item>> then) {
      this.space = space;
      this.pending = pending;
      this.stopsAt = stopsAt;
      this.then = then;
    }

    void read(long after, long end) {
      if (output.isUnwritable()) {
        pending.end();
      } else if (output.takesAnyReply()) {
        api.readLog(space, after, pending.then(page -> take(page, Math.min(end, page.head()))));
      } else {
        paused = () -> read(after, end);
      }
    }

    private void take(LogPage page, long end) {
      metDamage |= !page.damaged().isEmpty();
      Optional<LogPage.Item> found = page.items().stream().filter(stopsAt).findFirst();
      if (found.isPresent() || page.through() >= end) {
        then.accept(found);
      } else {
        read(page.through(), end);
      }
    }
  }
}
