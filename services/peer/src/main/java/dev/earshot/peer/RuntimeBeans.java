package dev.earshot.peer;

import dev.earshot.rpc.tls.ClusterTls;
import dev.earshot.rpc.trace.SamplingTracer;
import dev.earshot.runtime.PeerRuntime;
import dev.earshot.runtime.RuntimeSettings;
import dev.earshot.runtime.access.AccessControl;
import dev.earshot.runtime.api.MessagingApi;
import dev.earshot.runtime.api.SpaceDirectoryApi;
import dev.earshot.runtime.loop.PeerEventLoop;
import dev.earshot.runtime.space.SpaceManager;
import dev.earshot.runtime.status.ClusterHealthCheck;
import dev.earshot.wire.common.Peer;
import io.micrometer.core.instrument.MeterRegistry;
import io.netty.channel.EventLoop;
import io.netty.channel.EventLoopGroup;
import io.quarkus.runtime.configuration.ConfigurationException;
import io.vertx.core.Vertx;
import io.vertx.core.impl.VertxInternal;
import jakarta.enterprise.inject.Produces;
import jakarta.enterprise.inject.Typed;
import jakarta.inject.Singleton;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;

/** Builds the runtime on Vert.x's event loop, and makes its parts injectable. */
@Singleton
final class RuntimeBeans {
  /** The runtime shares its thread with the server's sockets, so Vert.x must have only that one. */
  @Produces
  @Singleton
  @Typed(PeerEventLoop.class) // Not a candidate wherever Quarkus injects an Executor.
  PeerEventLoop loop(Vertx vertx, MeterRegistry registry) {
    EventLoopGroup group = ((VertxInternal) vertx).getEventLoopGroup();
    EventLoop thread = group.next();
    if (!group.next().equals(thread)) {
      throw new IllegalStateException("a peer needs quarkus.vertx.event-loops-pool-size=1");
    }
    return new PeerEventLoop(thread, registry);
  }

  @Produces
  @Singleton
  @SuppressWarnings("UnusedException") // With a cause, Quarkus prints a stack trace.
  PeerRuntime runtime(
      Peer self,
      RuntimeSettings settings,
      PeerEventLoop loop,
      Vertx vertx,
      ClusterTls tls,
      SamplingTracer tracer,
      MeterRegistry registry) {
    Executor workers =
        task -> vertx.executeBlocking(Executors.callable(task), /* ordered= */ false);
    try {
      return new PeerRuntime(self, settings, loop, workers, tls, tracer, registry);
    } catch (IllegalArgumentException invalid) {
      throw new ConfigurationException(invalid.getMessage());
    }
  }

  @Produces
  @Singleton
  MessagingApi messaging(PeerRuntime runtime) {
    return runtime.messaging();
  }

  @Produces
  @Singleton
  SpaceDirectoryApi directory(PeerRuntime runtime) {
    return runtime.directory();
  }

  @Produces
  @Singleton
  ClusterHealthCheck health(PeerRuntime runtime) {
    return runtime.health();
  }

  @Produces
  @Singleton
  AccessControl access(PeerRuntime runtime) {
    return runtime.access();
  }

  @Produces
  @Singleton
  SpaceManager spaces(PeerRuntime runtime) {
    return runtime.spaces();
  }
}
