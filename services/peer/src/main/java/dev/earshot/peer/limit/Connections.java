package dev.earshot.peer.limit;

import com.google.common.collect.Maps;
import dev.earshot.peer.access.Caller;
import dev.earshot.peer.loop.Loop;
import dev.earshot.peer.loop.Sockets;
import io.micrometer.core.instrument.MeterRegistry;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.SingleThreadEventLoop;
import io.netty.util.AttributeKey;
import io.netty.util.concurrent.EventExecutor;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpConnection;
import io.vertx.core.http.impl.HttpServerConnection;
import io.vertx.core.impl.VertxInternal;
import jakarta.inject.Singleton;
import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Bounds the connections to the peer's port. One counts as a client's from its first request to the
 * API, so links and probes are never refused for the clients' sake. Until then it is in the {@link
 * Lobby}.
 */
@Singleton
public final class Connections {
  private static final AttributeKey<Visit> VISIT = AttributeKey.valueOf("earshot.visit");

  private final VertxInternal vertx;
  private final Loop loop;
  private final Quota clients;
  private final Lobby<Channel> lobby;
  private final Map<Visit, Caller> counted = new HashMap<>();

  Connections(LimitsConfig limits, Vertx vertx, Loop loop, MeterRegistry registry) {
    this.vertx = (VertxInternal) vertx;
    this.loop = loop;
    clients =
        new Quota("connections", limits.connections(), limits.connectionsPerClient(), registry);
    lobby =
        new Lobby<>(
            new Ceiling("pending-connections", limits.pendingConnections(), registry),
            channel -> channel.close().addListener(closed -> {}));
  }

  /**
   * Starts to see connections as they are accepted, so that silent ones count too. Quarkus has no
   * hook for that, so this goes to Netty's listening socket.
   */
  public void watchPort() {
    for (EventExecutor acceptor : vertx.getAcceptorEventLoopGroup()) {
      acceptor.execute(
          () ->
              ((SingleThreadEventLoop) acceptor)
                  .registeredChannelsIterator()
                  .forEachRemaining(this::watchIfHttp));
    }
  }

  private void watchIfHttp(Channel listener) {
    if (listener.localAddress() instanceof InetSocketAddress own
        && vertx.sharedHttpServers().values().stream()
            .anyMatch(server -> server.actualPort() == own.getPort())) {
      listener.pipeline().addFirst(new Arrivals());
    }
  }

  /** Counts the connection as this caller's, unless it is counted already. Throws past a limit. */
  public void admit(HttpConnection connection, Caller caller) {
    Visit visit = visit(((HttpServerConnection) connection).channel());
    Crowds.equipIfCrowded(visit.channel);
    if (visit.giveBack == null && visit.channel.isOpen()) {
      visit.giveBack = clients.take(caller.isAnonymous() ? visit.address : caller.client());
      counted.put(visit, caller);
      visit.place();
    }
  }

  /** Sends the connections of all other callers back to the lobby. */
  public void keepCounting(Predicate<Caller> welcome) {
    List.copyOf(Maps.filterValues(counted, welcome.negate()::test).keySet())
        .forEach(Visit::uncount);
  }

  /** Counts one connection to another of the peer's ports. The result gives it back. */
  public Runnable admitElsewhere(String client) {
    return clients.take(client);
  }

  /** Keeps a connection that carries a peer's link out of the lobby, until the result is run. */
  public Runnable carryLink(HttpConnection connection) {
    Visit visit = visit(((HttpServerConnection) connection).channel());
    visit.links++;
    visit.place();
    return () -> {
      visit.links--;
      visit.place();
    };
  }

  private Visit visit(Channel channel) {
    Visit visit = channel.attr(VISIT).get();
    if (visit == null) {
      visit = new Visit(channel);
      channel.attr(VISIT).set(visit);
      visit.start();
    }
    return visit;
  }

  private final class Arrivals extends ChannelInboundHandlerAdapter {
    @Override
    public void channelRead(ChannelHandlerContext context, Object accepted) {
      ((Channel) accepted)
          .config()
          .setWriteBufferWaterMark(Sockets.WRITES)
          .setRecvByteBufAllocator(Sockets.reads());
      context.fireChannelRead(accepted);
      loop.execute(() -> visit((Channel) accepted));
    }
  }

  private final class Visit {
    final Channel channel;
    final String address;
    @Nullable Runnable giveBack;
    int links;

    Visit(Channel channel) {
      this.channel = channel;
      address = channel.remoteAddress() instanceof InetSocketAddress at ? at.getHostString() : "";
    }

    void start() {
      place();
      channel.closeFuture().addListener(closed -> uncount());
    }

    void place() {
      if (giveBack == null && links == 0 && channel.isOpen()) {
        lobby.enter(address, channel);
      } else {
        lobby.leave(address, channel);
      }
    }

    void uncount() {
      if (giveBack != null) {
        giveBack.run();
        giveBack = null;
        counted.remove(this);
      }
      place();
    }
  }
}
