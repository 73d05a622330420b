package dev.earshot.peer.opax;

import dev.earshot.model.Refusal;
import dev.earshot.model.text.ApiJson;
import dev.earshot.peer.opax.wire.MessageBody;
import dev.earshot.peer.opax.wire.OpaxMessage;
import dev.earshot.peer.opax.wire.Rejection;
import dev.earshot.peer.opax.wire.RejectionReason;
import dev.earshot.runtime.api.ResponseStream;
import dev.earshot.v1.Event;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** One OPAX connection's subscriptions: one in each space that it listens to. */
final class ConnectionSubscriptions {
  static final int MAX_SPACES = 64;

  private final MessagingApiCaller api;
  private final MessageTranslator translator;
  private final ConnectionWriter output;
  private final String connection;
  private final Map<String, Subscription> bySpace = new HashMap<>();

  /** Messages that were sent on the {@code connection} itself are left out. */
  ConnectionSubscriptions(
      MessagingApiCaller api,
      MessageTranslator translator,
      ConnectionWriter output,
      String connection) {
    this.api = api;
    this.translator = translator;
    this.output = output;
    this.connection = connection;
  }

  /**
   * {@code whenReady} runs once the subscription is sure to get every later message. If it cannot
   * be opened, the request fails.
   */
  void listen(String space, PendingRequest pending, Runnable whenReady) {
    if (bySpace.containsKey(space)) {
      whenReady.run();
    } else if (bySpace.size() >= MAX_SPACES) {
      throw new Rejection(
          RejectionReason.EXHAUSTED,
          "a connection can listen to " + MAX_SPACES + " spaces at most");
    } else {
      Subscription subscription = new Subscription(space, pending, whenReady);
      bySpace.put(space, subscription);
      api.subscribe(space, "opax-" + connection, subscription);
    }
  }

  void resume() {
    List.copyOf(bySpace.values()).forEach(subscription -> subscription.onReady.run());
  }

  void close() {
    List<Subscription> all = List.copyOf(bySpace.values());
    bySpace.clear();
    for (Subscription subscription : all) {
      subscription.onGone.run();
      subscription.opening.end();
    }
  }

  private final class Subscription implements ResponseStream<Event> {
    private final String space;
    private final PendingRequest opening;
    private final Runnable whenReady;
    private boolean ready;
    private Runnable onReady = () -> {};
    private Runnable onGone = () -> {};

    Subscription(String space, PendingRequest opening, Runnable whenReady) {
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
            shown.stream()
                .mapToLong(it -> it.getSerializedSize() + ConnectionWriter.ENVELOPE_BYTES)
                .sum(),
            () -> shown.stream().map(this::toOpax).toList());
      }
    }

    /** OPAX has no keepalive. A client that wants one sends a Ping. */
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
          ? !event
              .getMessage()
              .getHeadersOrDefault(MessageTranslator.CONNECTION, "")
              .equals(connection)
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
              ? new MessageBody.Configuration(event.getConfig().getPropertiesMap())
              : new Rejection(RejectionReason.GAP, gap).toUnknown());
    }
  }
}
