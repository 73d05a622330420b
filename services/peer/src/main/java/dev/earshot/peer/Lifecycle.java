package dev.earshot.peer;

import static java.util.concurrent.TimeUnit.SECONDS;

import dev.earshot.peer.api.Messaging;
import dev.earshot.peer.health.PeerReadiness;
import dev.earshot.peer.limit.Connections;
import dev.earshot.peer.link.Links;
import dev.earshot.peer.loop.Loop;
import dev.earshot.peer.opax.OpaxPort;
import dev.earshot.peer.remote.Services;
import dev.earshot.peer.space.DirectoryFollower;
import dev.earshot.peer.space.Labels;
import dev.earshot.peer.space.Spaces;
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
import java.util.function.BooleanSupplier;
import org.eclipse.microprofile.health.Readiness;
import org.jboss.logging.Logger;

/** The order in which a peer starts and stops. */
@Singleton
final class Lifecycle implements HttpServerOptionsCustomizer {
  private static final Logger LOG = Logger.getLogger(Lifecycle.class);
  private static final long DRAIN_MILLIS = 7_000;
  private static final long FLUSH_MILLIS = 2_000;
  private static final long FAREWELL_MILLIS = 500;
  private static final long POLL_MILLIS = 10;
  private static final long STOP_SECONDS = 15;

  private final Peer self;
  private final Loop loop;
  private final PeerReadiness readiness;
  private final Labels labels;
  private final Spaces spaces;
  private final DirectoryFollower follower;
  private final Messaging messaging;
  private final OpaxPort opax;
  private final Links links;
  private final Services services;
  private final Connections connections;

  Lifecycle(
      Peer self,
      Loop loop,
      @Readiness PeerReadiness readiness,
      Labels labels,
      Spaces spaces,
      DirectoryFollower follower,
      Messaging messaging,
      OpaxPort opax,
      Links links,
      Services services,
      Connections connections) {
    this.self = self;
    this.loop = loop;
    this.readiness = readiness;
    this.labels = labels;
    this.spaces = spaces;
    this.follower = follower;
    this.messaging = messaging;
    this.opax = opax;
    this.links = links;
    this.services = services;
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

  /** Only once the port is open, because a refused connection means that a peer is gone. */
  private void join() {
    connections.watchPort();
    LOG.infof("Peer %s (%s) is at %s", self.getName(), self.getId(), self.getAddress());
    loop.execute(
        () -> {
          spaces.start(this::spacesChanged);
          labels.follow(spaces::reconcile);
          follower.start();
        });
  }

  private void spacesChanged() {
    follower.report();
    if (spaces.hasJoinedDefault()) {
      readiness.joined();
    }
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
    follower.stop();
    spaces.leaveAll();
    after(spaces::hasLeftAll, DRAIN_MILLIS, () -> flush(stopped));
  }

  private void flush(Runnable stopped) {
    links.close();
    follower.withdraw();
    services.close();
    after(
        () -> messaging.owesNothing() && links.isClosed() && services.isClosed(),
        FLUSH_MILLIS,
        () -> closeOpax(stopped));
  }

  /** Comes last, since until now its clients have been told of each message that was refused. */
  private void closeOpax(Runnable stopped) {
    opax.close();
    after(opax::owesNothing, FAREWELL_MILLIS, stopped);
  }

  private void after(BooleanSupplier condition, long patienceMillis, Runnable next) {
    if (patienceMillis <= 0 || condition.getAsBoolean()) {
      next.run();
    } else {
      loop.schedule(POLL_MILLIS, () -> after(condition, patienceMillis - POLL_MILLIS, next));
    }
  }
}
