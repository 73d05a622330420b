package dev.earshot.peer.opax;

import dev.earshot.model.Refusal;
import dev.earshot.model.text.ApiJson;
import dev.earshot.peer.api.Outlet;
import dev.earshot.peer.opax.wire.Body;
import dev.earshot.peer.opax.wire.OpaxMessage;
import dev.earshot.peer.opax.wire.Reason;
import dev.earshot.peer.opax.wire.Rejection;
import dev.earshot.v1.Event;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The spaces that one connection listens to. It is one subscription in each. */
final class Listeners {
  static final int MAX_SPACES = 64;

  private final Gateway gateway;
  private final Translator translator;
  private final Output output;
  private final String connection;
  private final Map<String, Listener> bySpace = new HashMap<>();

  /** Messages that were sent on the {@code connection} itself are left out. */
  Listeners(Gateway gateway, Translator translator, Output output, String connection) {
    this.gateway = gateway;
    this.translator = translator;
    this.output = output;
    this.connection = connection;
  }

  /** {@code whenReady} runs once every later message will come. Otherwise the exchange fails. */
  void listen(String space, Exchange exchange, Runnable whenReady) {
    if (bySpace.containsKey(space)) {
      whenReady.run();
    } else if (bySpace.size() >= MAX_SPACES) {
      throw new Rejection(
          Reason.EXHAUSTED, "a connection can listen to " + MAX_SPACES + " spaces at most");
    } else {
      Listener listener = new Listener(space, exchange, whenReady);
      bySpace.put(space, listener);
      gateway.subscribe(space, "opax-" + connection, listener);
    }
  }

  void resume() {
    List.copyOf(bySpace.values()).forEach(listener -> listener.onReady.run());
  }

  void close() {
    List<Listener> all = List.copyOf(bySpace.values());
    bySpace.clear();
    for (Listener listener : all) {
      listener.onGone.run();
      listener.opening.end();
    }
  }

  private final class Listener implements Outlet<Event> {
    private final String space;
    private final Exchange opening;
    private final Runnable whenReady;
    private boolean ready;
    private Runnable onReady = () -> {};
    private Runnable onGone = () -> {};

    Listener(String space, Exchange opening, Runnable whenReady) {
      this.space = space;
      this.opening = opening;
      this.whenReady = whenReady;
    }

    @Override
    public void watch(Runnable caughtUp, Runnable gone) {
      onReady = caughtUp;
      onGone = gone;
    }

    @Override
    public boolean isReady() {
      return output.takesTraffic();
    }

    @Override
    public void send(List<Event> events) {
      if (!ready) {
        ready = true;
        opening.attempt(whenReady);
      }
      List<Event> shown = events.stream().filter(this::isShown).toList();
      if (!shown.isEmpty()) {
        output.pass(
            shown.stream().mapToLong(it -> it.getSerializedSize() + Output.ENVELOPE_BYTES).sum(),
            () -> shown.stream().map(this::toOpax).toList());
      }
    }

    /** OPAX has no such message. A client that wants to know sends a Ping. */
    @Override
    public void keepAlive() {}

    @Override
    public void end(@Nullable Refusal reason) {
      bySpace.remove(space);
      Refusal cause = reason == null ? Refusal.unavailable("the subscription has ended") : reason;
      if (ready) {
        output.reply(opening.space(), Rejection.of(cause).toUnknown());
      } else {
        opening.fail(cause);
      }
    }

    private boolean isShown(Event event) {
      return event.hasMessage()
          ? !event.getMessage().getHeadersOrDefault(Translator.CONNECTION, "").equals(connection)
          : event.hasConfig() || event.hasGap();
    }

    private OpaxMessage toOpax(Event event) {
      if (event.hasMessage()) {
        return translator.toOpax(event.getMessage(), opening.space(), "");
      }
      String gap = ApiJson.reason(event.getGap()) + ": " + event.getGap().getDetail();
      return translator.notice(
          opening.space(),
          event.hasConfig()
              ? new Body.Configuration(event.getConfig().getPropertiesMap())
              : new Rejection(Reason.GAP, gap).toUnknown());
    }
  }
}
