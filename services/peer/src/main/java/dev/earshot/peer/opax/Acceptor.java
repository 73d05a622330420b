package dev.earshot.peer.opax;

import dev.earshot.model.Refusal;
import dev.earshot.peer.access.Caller;
import dev.earshot.peer.api.Intake;
import dev.earshot.peer.limit.Connections;
import dev.earshot.peer.opax.wire.Rejection;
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

/** Admits the port's connections, and keeps them within its limits. */
final class Acceptor extends ChannelInitializer<SocketChannel> {
  /** So many past the limit are told why they are refused. The rest are just closed. */
  private static final int MAX_BEING_REFUSED = 64;

  private static final long STALL_MILLIS = 10_000;

  private final PortSettings settings;
  private final @Nullable ClientCertificates certificates;
  private final Intake intake;
  private final Connections ofPeer;
  private final Function<Caller, Gateway> gateways;
  private final Shared shared;

  /** Concurrent only for the gauge. */
  private final Map<SocketChannel, Connection> connections = new ConcurrentHashMap<>();

  private final Map<Connection, Gateway> admitted = new HashMap<>();
  private int beingRefused;

  Acceptor(
      PortSettings settings,
      @Nullable ClientCertificates certificates,
      Intake intake,
      Connections ofPeer,
      Function<Caller, Gateway> gateways,
      XmlWorker worker,
      Translator translator,
      PortMetrics metrics) {
    this.settings = settings;
    this.certificates = certificates;
    this.intake = intake;
    this.ofPeer = ofPeer;
    this.gateways = gateways;
    Backlog backlog = new Backlog(() -> forEach(Connection::resumeSoon));
    this.shared = new Shared(worker.loop(), worker, translator, backlog, metrics);
    metrics.gauge("connections", "Connections to the OPAX port", connections::size);
    metrics.gauge("unsent.bytes", "What the OPAX port's clients have yet to read", backlog::bytes);
  }

  /** Clients that do not read are left in peace until they are in the others' way. */
  void cutStalledReaders() {
    forEach(
        connection -> {
          if (shared.backlog().isFull() && connection.stalledMillis() >= STALL_MILLIS) {
            shared.metrics().dropped("stalled-reader");
            connection.close();
          }
        });
  }

  /** A CA may sign for anyone, so a certificate alone holds none of the port's connections. */
  void endUngranted() {
    Map.copyOf(admitted)
        .forEach(
            (connection, gateway) -> {
              try {
                gateway.checkWelcome();
              } catch (Refusal stranger) {
                admitted.remove(connection);
                connection.end(Rejection.of(stranger));
              }
            });
  }

  void endAll(Rejection why) {
    forEach(connection -> connection.end(why));
  }

  boolean owesNothing() {
    return connections.values().stream().allMatch(Connection::owesNothing);
  }

  @Override
  protected void initChannel(SocketChannel channel) {
    boolean tooMany = connections.size() - beingRefused >= settings.maxConnections();
    if (tooMany) {
      shared.metrics().dropped("limit");
      if (beingRefused >= MAX_BEING_REFUSED) {
        var unused = channel.close();
        return;
      }
      beingRefused++;
    }
    Connection connection =
        new Connection(shared, channel, intake.claim(), settings.frameTimeout().toMillis());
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
            shared.metrics().dropped("tls");
            shared.loop().execute(connection::close);
          }
        });
  }

  private void admit(Connection connection, Supplier<Caller> identify, boolean tooMany) {
    try {
      if (tooMany) {
        throw new Refusal(
            Refusal.Kind.EXHAUSTED,
            "this port is at its limit of %s connections".formatted(settings.maxConnections()));
      }
      Caller caller = identify.get();
      Gateway gateway = gateways.apply(caller);
      gateway.checkWelcome();
      connection.whenDone(ofPeer.admitElsewhere(caller.client()));
      connection.whenDone(gateway.watch(lapse -> connection.end(Rejection.of(lapse))));
      admitted.put(connection, gateway);
      connection.whenDone(() -> admitted.remove(connection));
      connection.admit(gateway);
    } catch (Refusal refusal) {
      connection.refuse(Rejection.of(refusal));
    }
  }

  private void forEach(Consumer<Connection> action) {
    List.copyOf(connections.values()).forEach(action);
  }
}
