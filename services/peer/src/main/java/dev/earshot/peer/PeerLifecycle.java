package dev.earshot.peer;

import static java.util.concurrent.TimeUnit.SECONDS;

import dev.earshot.peer.health.PeerReadiness;
import dev.earshot.peer.limit.ConnectionLimiter;
import dev.earshot.peer.opax.OpaxServer;
import dev.earshot.runtime.PeerRuntime;
import dev.earshot.runtime.loop.PeerEventLoop;
import dev.earshot.wire.common.Peer;
import io.quarkus.runtime.ShutdownDelayInitiatedEvent;
import io.quarkus.runtime.StartupEvent;
import io.quarkus.vertx.http.HttpServerOptionsCustomizer;
import io.quarkus.vertx.http.HttpServerStart;
import io.quarkus.vertx.http.HttpsServerStart;
import io.vertx.core.http.HttpServerOptions;
import jakarta.enterprise.event.Observes;
import jakarta.enterprise.event.ObservesAsync;
import jakarta.inject.Singleton;
import java.util.concurrent.CountDownLatch;
import org.eclipse.microprofile.health.Readiness;
import org.jboss.logging.Logger;

/** Starts and stops the runtime and the ports in the right order, on Quarkus's lifecycle events. */
@Singleton
final class PeerLifecycle implements HttpServerOptionsCustomizer {
  private static final Logger LOG = Logger.getLogger(PeerLifecycle.class);
  private static final long OPAX_CLOSE_MILLIS = 500;
  private static final long STOP_SECONDS = 15;

  private final Peer self;
  private final PeerEventLoop loop;
  private final PeerRuntime runtime;
  private final PeerReadiness readiness;
  private final OpaxServer opax;
  private final ConnectionLimiter connections;

  PeerLifecycle(
      Peer self,
      PeerEventLoop loop,
      PeerRuntime runtime,
      @Readiness PeerReadiness readiness,
      OpaxServer opax,
      ConnectionLimiter connections) {
    this.self = self;
    this.loop = loop;
    this.runtime = runtime;
    this.readiness = readiness;
    this.opax = opax;
    this.connections = connections;
  }

  /** Idle connections are never timed out, so TCP has to find those whose client has vanished. */
  @Override
  public void customizeHttpServer(HttpServerOptions options) {
    options.setTcpKeepAlive(true);
  }

  @Override
  public void customizeHttpsServer(HttpServerOptions options) {
    customizeHttpServer(options);
  }

  void starting(@Observes StartupEvent event) {
    readiness.joining();
  }

  void listening(@ObservesAsync HttpServerStart event) {
    join();
  }

  void listeningWithTls(@ObservesAsync HttpsServerStart event) {
    join();
  }

  /**
   * Joins only once the port is open, because other peers take a refused connection as proof that
   * this one is gone.
   */
  private void join() {
    connections.watchPort();
    LOG.infof("Peer %s (%s) is at %s", self.getName(), self.getId(), self.getAddress());
    runtime.start(readiness::joined);
  }

  void stopping(@Observes ShutdownDelayInitiatedEvent event) throws InterruptedException {
    var stopped = new CountDownLatch(1);
    loop.execute(() -> drain(stopped::countDown));
    if (!stopped.await(STOP_SECONDS, SECONDS)) {
      LOG.warn("The peer did not drain in time, and stops anyway");
    }
  }

  private void drain(Runnable stopped) {
    readiness.draining();
    runtime.stop(() -> closeOpax(stopped));
  }

  /**
   * The OPAX port closes last, so that its clients still hear of each message that the drain
   * refused.
   */
  private void closeOpax(Runnable stopped) {
    opax.close();
    loop.runWhen(opax::isDrained, OPAX_CLOSE_MILLIS, stopped);
  }
}
