package dev.earshot.peer.opax;

import com.google.common.net.HostAndPort;
import dev.earshot.peer.access.Access;
import dev.earshot.peer.access.Caller;
import dev.earshot.peer.api.Intake;
import dev.earshot.peer.api.Messaging;
import dev.earshot.peer.api.SpaceDirectory;
import dev.earshot.peer.limit.Connections;
import dev.earshot.peer.loop.Loop;
import dev.earshot.peer.opax.wire.Reason;
import dev.earshot.peer.opax.wire.Rejection;
import dev.earshot.peer.space.Spaces;
import dev.earshot.rpc.Addresses;
import dev.earshot.rpc.tls.ClusterTls;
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

/** Opens the port if it is asked for, and closes it when the peer stops. */
@Singleton
public final class OpaxPort {
  private static final Logger LOG = Logger.getLogger(OpaxPort.class);
  private static final long SWEEP_MILLIS = 1_000;

  private record Open(Channel server, Acceptor acceptor) {}

  private final Peer self;
  private final Loop loop;
  private final Function<Caller, Gateway> gateways;
  private final Intake intake;
  private final Connections connections;
  private volatile @Nullable Open open;

  OpaxPort(
      Peer self,
      Loop loop,
      Access access,
      Spaces spaces,
      Messaging messaging,
      SpaceDirectory directory,
      Intake intake,
      Connections connections) {
    this.self = self;
    this.loop = loop;
    this.gateways = caller -> new Gateway(caller, access, spaces, messaging, directory);
    this.intake = intake;
    this.connections = connections;
  }

  void start(@Observes StartupEvent event, Config config, ClusterTls tls, MeterRegistry registry) {
    PortSettings.read(config).ifPresent(settings -> open(settings, tls, registry));
  }

  /** Takes no more frames, and tells the clients so. */
  public void close() {
    Open port = open;
    if (port != null) {
      var unused = port.server().close();
      port.acceptor()
          .endAll(new Rejection(Reason.UNAVAILABLE, "peer " + self.getName() + " is stopping"));
    }
  }

  public boolean owesNothing() {
    Open port = open;
    return port == null || port.acceptor().owesNothing();
  }

  private void open(PortSettings settings, ClusterTls tls, MeterRegistry registry) {
    var local = new InetSocketAddress(settings.host(), settings.port());
    boolean everywhere = !local.isUnresolved() && local.getAddress().isAnyLocalAddress();
    String host =
        everywhere ? HostAndPort.fromString(self.getAddress()).getHost() : settings.host();
    String address = Addresses.of(host, settings.port());
    var threads = new DefaultThreadFactory("opax-xml", true);
    Acceptor acceptor =
        new Acceptor(
            settings,
            settings.clientCa().map(file -> ClientCertificates.from(file, tls)).orElse(null),
            intake,
            connections,
            gateways,
            new XmlWorker(loop, Executors.newSingleThreadExecutor(threads)),
            new Translator(address, System::currentTimeMillis),
            new PortMetrics(registry));
    open = new Open(bind(local, acceptor), acceptor);
    loop.every(SWEEP_MILLIS, acceptor::cutStalledReaders);
    loop.every(SWEEP_MILLIS, acceptor::endUngranted);
    LOG.infof("The OPAX port is at %s", address);
  }

  private Channel bind(InetSocketAddress local, Acceptor acceptor) {
    ChannelFuture bound =
        new ServerBootstrap()
            .group(loop.thread())
            .channel(NioServerSocketChannel.class)
            .childOption(ChannelOption.AUTO_READ, false)
            .childOption(ChannelOption.SO_KEEPALIVE, true)
            // A client that has finished sending may still read, and one that has gone may have
            // sent.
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
