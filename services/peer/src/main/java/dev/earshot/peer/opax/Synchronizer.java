package dev.earshot.peer.opax;

import dev.earshot.overlay.retained.LogPage;
import dev.earshot.peer.opax.wire.Body;
import dev.earshot.peer.opax.wire.Reason;
import dev.earshot.peer.opax.wire.Rejection;
import dev.earshot.peer.opax.wire.Uris;
import dev.earshot.v1.Message;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Remote synchronization (OPAX's appendix C) from the log, for one request at a time. */
final class Synchronizer {
  static final int UUIDS_PER_LIST = 4_096;

  private final Gateway gateway;
  private final Translator translator;
  private final Output output;

  /** Where the last search ended. Clients fetch in the list's order, so the next starts there. */
  private long bookmark;

  /** Whether the list or search under way has passed a message that the store has lost. */
  private boolean metDamage;

  /** The next page of a walk that waits for the client to read. */
  private @Nullable Runnable paused;

  Synchronizer(Gateway gateway, Translator translator, Output output) {
    this.gateway = gateway;
    this.translator = translator;
    this.output = output;
  }

  /** Lists what came after the given message, or everything if that is not in the log. */
  void list(String space, Optional<String> lastReceived, Exchange exchange) {
    lastReceived.ifPresentOrElse(
        uuid ->
            find(
                space,
                uuid,
                exchange,
                found -> listAfter(space, found.map(LogPage.Item::offset).orElse(0L), exchange)),
        () -> listAfter(space, 0, exchange));
  }

  void fetch(String space, String uuid, Exchange exchange) {
    find(
        space,
        uuid,
        exchange,
        found ->
            found.ifPresentOrElse(
                item -> send(item.message(), exchange),
                () -> {
                  reportDamage(exchange);
                  exchange.endWith(
                      new Body.Synchronize(Uris.MSG_UNAVAILABLE, List.of(uuid), false));
                }));
  }

  void resume() {
    Runnable next = paused;
    if (next != null && output.takesAnyReply()) {
      paused = null;
      next.run();
    }
  }

  private void send(Message message, Exchange exchange) {
    String uri = exchange.space();
    output.reply(
        (long) message.getSerializedSize() + Output.ENVELOPE_BYTES,
        () -> translator.toOpax(message, uri, Uris.SYNCH_REMOTE));
    exchange.end();
  }

  private void listAfter(String space, long after, Exchange exchange) {
    bookmark = after;
    List<String> uuids = new ArrayList<>();
    Predicate<LogPage.Item> collect =
        item -> {
          if (uuids.size() == UUIDS_PER_LIST) {
            output.reply(exchange.space(), listOf(uuids, true));
            uuids.clear();
          }
          uuids.add(Translator.uuidOf(item.message()));
          return false;
        };
    Runnable finish =
        () -> {
          reportDamage(exchange);
          exchange.endWith(listOf(uuids, false));
        };
    metDamage = false;
    new Walk(space, exchange, collect, none -> finish.run()).read(after, Long.MAX_VALUE);
  }

  private void find(
      String space, String uuid, Exchange exchange, Consumer<Optional<LogPage.Item>> then) {
    Predicate<LogPage.Item> wanted = item -> Translator.uuidOf(item.message()).equals(uuid);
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
            new Walk(space, exchange, wanted, finish).read(0, Long.MAX_VALUE);
          }
        };
    new Walk(space, exchange, wanted, orFromTheStart).read(start, Long.MAX_VALUE);
  }

  private void reportDamage(Exchange exchange) {
    if (metDamage) {
      var gap =
          new Rejection(Reason.GAP, "damaged: a retained message is damaged in the sync-cache");
      output.reply(exchange.space(), gap.about(exchange.uuid()).toUnknown());
    }
  }

  private static Body listOf(List<String> uuids, boolean more) {
    return new Body.Synchronize(Uris.SEND_UUID_LIST, List.copyOf(uuids), more);
  }

  /** Goes through the log until an item passes, or to where the log ended when it began. */
  private final class Walk {
    private final String space;
    private final Exchange exchange;
    private final Predicate<LogPage.Item> stopsAt;
    private final Consumer<Optional<LogPage.Item>> then;

    Walk(
        String space,
        Exchange exchange,
        Predicate<LogPage.Item> stopsAt,
        Consumer<Optional<LogPage.Item>> then) {
      this.space = space;
      this.exchange = exchange;
      this.stopsAt = stopsAt;
      this.then = then;
    }

    void read(long after, long end) {
      if (output.isDeaf()) {
        exchange.end();
      } else if (output.takesAnyReply()) {
        gateway.readLog(
            space, after, exchange.then(page -> take(page, Math.min(end, page.head()))));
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
