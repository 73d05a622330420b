package dev.earshot.peer.opax;

import com.google.common.net.HostAndPort;
import dev.earshot.peer.limit.ConnectionLimiter;
import dev.earshot.peer.limit.RequestMemoryBudget;
import dev.earshot.peer.opax.wire.Rejection;
import dev.earshot.peer.opax.wire.RejectionReason;
import dev.earshot.rpc.Addresses;
import dev.earshot.rpc.tls.ClusterTls;
import dev.earshot.runtime.access.AccessControl;
import dev.earshot.runtime.access.Caller;
import dev.earshot.runtime.api.MessagingApi;
import dev.earshot.runtime.api.SpaceDirectoryApi;
import dev.earshot.runtime.loop.PeerEventLoop;
import dev.earshot.runtime.space.SpaceManager;
import dev.earshot.wire.common.Peer;
import io.micrometer.core.instrument.MeterRegistry;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelOption;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.util.concurrent.DefaultThreadFactory;
import io.quarkus.runtime.StartupEvent;
import io.quarkus.runtime.configuration.ConfigurationException;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Singleton;
import java.net.InetSocketAddress;
import java.util.concurrent.Executors;
import java.util.function.Function;
import org.eclipse.microprofile.config.Config;
import org.jboss.logging.Logger;
import org.jspecify.annotations.Nullable;

/** Opens the OPAX port if it is configured, and closes it when the peer stops. */
@Singleton
public final class OpaxServer {
  private static final Logger LOG = Logger.getLogger(OpaxServer.class);
  private static final long SWEEP_MILLIS = 1_000;

  private record Open(Channel server, ConnectionAcceptor acceptor) {}

  private final Peer self;
  private final PeerEventLoop loop;
  private final Function<Caller, MessagingApiCaller> apiFor;
  private final RequestMemoryBudget receiveBudget;
  private final ConnectionLimiter connections;
  private volatile @Nullable Open open;

  OpaxServer(
      Peer self,
      PeerEventLoop loop,
      AccessControl access,
      SpaceManager spaces,
      MessagingApi messaging,
      SpaceDirectoryApi directory,
      RequestMemoryBudget receiveBudget,
      ConnectionLimiter connections) {
    this.self = self;
    this.loop = loop;
    this.apiFor = caller -> new MessagingApiCaller(caller, access, spaces, messaging, directory);
    this.receiveBudget = receiveBudget;
    this.connections = connections;
  }

  void start(@Observes StartupEvent event, Config config, ClusterTls tls, MeterRegistry registry) {
    OpaxServerSettings.read(config).ifPresent(settings -> open(settings, tls, registry));
  }

  /** Takes no more frames, and tells the clients so. */
  public void close() {
    Open port = open;
    if (port != null) {
      var unused = port.server().close();
      port.acceptor()
          .endAll(
              new Rejection(
                  RejectionReason.UNAVAILABLE, "peer " + self.getName() + " is stopping"));
    }
  }

  public boolean isDrained() {
    Open port = open;
    return port == null || port.acceptor().isDrained();
  }

  private void open(OpaxServerSettings settings, ClusterTls tls, MeterRegistry registry) {
    var local = new InetSocketAddress(settings.host(), settings.port());
    boolean everywhere = !local.isUnresolved() && local.getAddress().isAnyLocalAddress();
    String host =
        everywhere ? HostAndPort.fromString(self.getAddress()).getHost() : settings.host();
    String address = Addresses.of(host, settings.port());
    var threads = new DefaultThreadFactory("opax-xml", true);
    ConnectionAcceptor acceptor =
        new ConnectionAcceptor(
            settings,
            settings.clientCa().map(file -> MutualTlsHandshake.from(file, tls)).orElse(null),
            receiveBudget,
            connections,
            apiFor,
            new BackgroundXmlProcessor(loop, Executors.newSingleThreadExecutor(threads)),
            new MessageTranslator(address, System::currentTimeMillis),
            new OpaxServerMetrics(registry));
    open = new Open(bind(local, acceptor), acceptor);
    loop.every(SWEEP_MILLIS, acceptor::cutStalledReaders);
    loop.every(SWEEP_MILLIS, acceptor::endUngranted);
    LOG.infof("The OPAX port is at %s", address);
  }

  private Channel bind(InetSocketAddress local, ConnectionAcceptor acceptor) {
    ChannelFuture bound =
        new ServerBootstrap()
            .group(loop.thread())
            .channel(NioServerSocketChannel.class)
            .childOption(ChannelOption.AUTO_READ, false)
            .childOption(ChannelOption.SO_KEEPALIVE, true)
            // A client may still read after it has finished sending, and a failed write must not
            // discard unread input.
            .childOption(ChannelOption.ALLOW_HALF_CLOSURE, true)
            .childOption(ChannelOption.AUTO_CLOSE, false)
            .childHandler(acceptor)
            .bind(local)
            .awaitUninterruptibly();
    if (!bound.isSuccess()) {
      throw new ConfigurationException(
          "Cannot open the OPAX port on %s:%s: %s"
              .formatted(local.getHostString(), local.getPort(), bound.cause()));
    }
    return bound.channel();
  }
}
