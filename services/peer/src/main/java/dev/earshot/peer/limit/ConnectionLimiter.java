package dev.earshot.peer.limit;

import com.google.common.collect.Maps;
import dev.earshot.runtime.access.Caller;
import dev.earshot.runtime.limit.ClientQuota;
import dev.earshot.runtime.limit.LimitWithMetrics;
import dev.earshot.runtime.loop.PeerEventLoop;
import dev.earshot.runtime.loop.SocketBufferSizes;
import io.micrometer.core.instrument.MeterRegistry;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.SingleThreadEventLoop;
import io.netty.util.AttributeKey;
import io.netty.util.concurrent.EventExecutor;
import io.quarkus.runtime.configuration.ConfigurationException;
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
 * Limits the connections to the peer's port. A connection counts as a client's only from its first
 * API request, so busy clients cannot lock out links and probes. Until then it is one of the {@link
 * UnidentifiedConnectionLimiter}.
 */
@Singleton
public final class ConnectionLimiter {
  private static final AttributeKey<TrackedConnection> TRACKED =
      AttributeKey.valueOf("earshot.connection");

  private final VertxInternal vertx;
  private final PeerEventLoop loop;
  private final ClientQuota clients;
  private final UnidentifiedConnectionLimiter<Channel> pending;
  private final Map<TrackedConnection, Caller> counted = new HashMap<>();

  @SuppressWarnings("UnusedException") // With a cause, Quarkus prints a stack trace.
  ConnectionLimiter(LimitsConfig limits, Vertx vertx, PeerEventLoop loop, MeterRegistry registry) {
    this.vertx = (VertxInternal) vertx;
    this.loop = loop;
    try {
      clients =
          new ClientQuota(
              "connections", limits.connections(), limits.connectionsPerClient(), registry);
      pending =
          new UnidentifiedConnectionLimiter<>(
              new LimitWithMetrics("pending-connections", limits.pendingConnections(), registry),
              channel -> channel.close().addListener(closed -> {}));
    } catch (IllegalArgumentException invalid) {
      throw new ConfigurationException(invalid.getMessage());
    }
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
      listener.pipeline().addFirst(new AcceptListener());
    }
  }

  /** Counts the connection as this caller's, unless it is counted already. Throws past a limit. */
  public void admit(HttpConnection connection, Caller caller) {
    TrackedConnection tracked = track(((HttpServerConnection) connection).channel());
    Http2StreamTuning.tuneIfManyStreams(tracked.channel);
    if (tracked.release == null && tracked.channel.isOpen()) {
      tracked.release = clients.take(caller.isAnonymous() ? tracked.address : caller.client());
      counted.put(tracked, caller);
      tracked.updatePending();
    }
  }

  /**
   * Makes the connections of callers who have lost all access pending again, which frees their
   * quota.
   */
  public void uncountUnless(Predicate<Caller> hasAccess) {
    List.copyOf(Maps.filterValues(counted, hasAccess.negate()::test).keySet())
        .forEach(TrackedConnection::uncount);
  }

  /** Counts one connection to another of the peer's ports. The result gives it back. */
  public Runnable admitOnOtherPort(String client) {
    return clients.take(client);
  }

  /**
   * Exempts a connection from eviction while it carries a peer's link. Run the result when the link
   * ends.
   */
  public Runnable carryLink(HttpConnection connection) {
    TrackedConnection tracked = track(((HttpServerConnection) connection).channel());
    tracked.links++;
    tracked.updatePending();
    return () -> {
      tracked.links--;
      tracked.updatePending();
    };
  }

  private TrackedConnection track(Channel channel) {
    TrackedConnection tracked = channel.attr(TRACKED).get();
    if (tracked == null) {
      tracked = new TrackedConnection(channel);
      channel.attr(TRACKED).set(tracked);
      tracked.start();
    }
    return tracked;
  }

  private final class AcceptListener extends ChannelInboundHandlerAdapter {
    @Override
    public void channelRead(ChannelHandlerContext context, Object accepted) {
      ((Channel) accepted)
          .config()
          .setWriteBufferWaterMark(SocketBufferSizes.WRITES)
          .setRecvByteBufAllocator(SocketBufferSizes.reads());
      context.fireChannelRead(accepted);
      loop.execute(() -> track((Channel) accepted));
    }
  }

  private final class TrackedConnection {
    final Channel channel;
    final String address;
    @Nullable Runnable release;
    int links;

    TrackedConnection(Channel channel) {
      this.channel = channel;
      address = channel.remoteAddress() instanceof InetSocketAddress at ? at.getHostString() : "";
    }

    void start() {
      updatePending();
      channel.closeFuture().addListener(closed -> uncount());
    }

    void updatePending() {
      if (release == null && links == 0 && channel.isOpen()) {
        pending.add(address, channel);
      } else {
        pending.remove(address, channel);
      }
    }

    void uncount() {
      if (release != null) {
        release.run();
        release = null;
        counted.remove(this);
      }
      updatePending();
    }
  }
}
