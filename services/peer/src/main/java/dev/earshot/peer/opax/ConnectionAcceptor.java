package dev.earshot.peer.opax;

import dev.earshot.model.Refusal;
import dev.earshot.peer.limit.ConnectionLimiter;
import dev.earshot.peer.limit.RequestMemoryBudget;
import dev.earshot.peer.opax.wire.Rejection;
import dev.earshot.runtime.access.Caller;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.socket.SocketChannel;
import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Accepts and authenticates the OPAX port's connections, and keeps them within its limits. */
final class ConnectionAcceptor extends ChannelInitializer<SocketChannel> {
  /**
   * How many connections past the limit may be told at once why they are refused. The rest are just
   * closed.
   */
  private static final int MAX_BEING_REFUSED = 64;

  private static final long STALL_MILLIS = 10_000;

  private final OpaxServerSettings settings;
  private final @Nullable MutualTlsHandshake certificates;
  private final RequestMemoryBudget receiveBudget;
  private final ConnectionLimiter ofPeer;
  private final Function<Caller, MessagingApiCaller> apiFor;
  private final SharedOpaxServerState port;

  /** Concurrent only for the gauge. */
  private final Map<SocketChannel, ClientConnection> connections = new ConcurrentHashMap<>();

  private final Map<ClientConnection, MessagingApiCaller> admitted = new HashMap<>();
  private int beingRefused;

  ConnectionAcceptor(
      OpaxServerSettings settings,
      @Nullable MutualTlsHandshake certificates,
      RequestMemoryBudget receiveBudget,
      ConnectionLimiter ofPeer,
      Function<Caller, MessagingApiCaller> apiFor,
      BackgroundXmlProcessor worker,
      MessageTranslator translator,
      OpaxServerMetrics metrics) {
    this.settings = settings;
    this.certificates = certificates;
    this.receiveBudget = receiveBudget;
    this.ofPeer = ofPeer;
    this.apiFor = apiFor;
    UnsentBytesBudget backlog = new UnsentBytesBudget(() -> forEach(ClientConnection::resumeSoon));
    this.port = new SharedOpaxServerState(worker.loop(), worker, translator, backlog, metrics);
    metrics.gauge("connections", "Connections to the OPAX port", connections::size);
    metrics.gauge("unsent.bytes", "What the OPAX port's clients have yet to read", backlog::bytes);
  }

  /**
   * Closes clients that have stopped reading, but only while the shared backlog is full and others
   * are held up.
   */
  void cutStalledReaders() {
    forEach(
        connection -> {
          if (port.backlog().isFull() && connection.stalledMillis() >= STALL_MILLIS) {
            port.metrics().dropped("stalled-reader");
            connection.close();
          }
        });
  }

  /**
   * Closes the connections of callers who have lost all access. A CA may sign for anyone, so a
   * certificate alone is not enough.
   */
  void endUngranted() {
    Map.copyOf(admitted)
        .forEach(
            (connection, api) -> {
              try {
                api.checkAnyAccess();
              } catch (Refusal noAccess) {
                admitted.remove(connection);
                connection.end(Rejection.of(noAccess));
              }
            });
  }

  void endAll(Rejection why) {
    forEach(connection -> connection.end(why));
  }

  boolean isDrained() {
    return connections.values().stream().allMatch(ClientConnection::isDrained);
  }

  @Override
  protected void initChannel(SocketChannel channel) {
    boolean tooMany = connections.size() - beingRefused >= settings.maxConnections();
    if (tooMany) {
      port.metrics().dropped("limit");
      if (beingRefused >= MAX_BEING_REFUSED) {
        var unused = channel.close();
        return;
      }
      beingRefused++;
    }
    ClientConnection connection =
        new ClientConnection(
            port, channel, receiveBudget.claim(), settings.frameTimeout().toMillis());
    connections.put(channel, connection);
    connection.whenDone(
        () -> {
          connections.remove(channel);
          beingRefused -= tooMany ? 1 : 0;
        });
    channel.pipeline().addLast(connection);
    if (certificates == null) {
      InetSocketAddress remote = channel.remoteAddress();
      admit(connection, () -> Caller.anonymous("opax " + remote), tooMany);
      return;
    }
    certificates.demand(
        channel,
        certificate -> {
          if (certificate.isPresent()) {
            admit(connection, () -> Caller.of(certificate.get()), tooMany);
          } else {
            port.metrics().dropped("tls");
            port.loop().execute(connection::close);
          }
        });
  }

  private void admit(ClientConnection connection, Supplier<Caller> identify, boolean tooMany) {
    try {
      if (tooMany) {
        throw new Refusal(
            Refusal.Kind.EXHAUSTED,
            "this port is at its limit of %s connections".formatted(settings.maxConnections()));
      }
      Caller caller = identify.get();
      MessagingApiCaller api = apiFor.apply(caller);
      api.checkAnyAccess();
      connection.whenDone(ofPeer.admitOnOtherPort(caller.client()));
      connection.whenDone(api.watch(whyInvalid -> connection.end(Rejection.of(whyInvalid))));
      admitted.put(connection, api);
      connection.whenDone(() -> admitted.remove(connection));
      connection.admit(api);
    } catch (Refusal refusal) {
      connection.refuse(Rejection.of(refusal));
    }
  }

  private void forEach(Consumer<ClientConnection> action) {
    List.copyOf(connections.values()).forEach(action);
  }
}
