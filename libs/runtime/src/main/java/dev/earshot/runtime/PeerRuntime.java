package dev.earshot.runtime;

import dev.earshot.rpc.InternalCallInterceptor;
import dev.earshot.rpc.tls.ClusterTls;
import dev.earshot.rpc.trace.SamplingTracer;
import dev.earshot.runtime.access.AccessControl;
import dev.earshot.runtime.api.MessagingApi;
import dev.earshot.runtime.api.SpaceDirectoryApi;
import dev.earshot.runtime.link.InboundLinks;
import dev.earshot.runtime.link.LinkEventReporter;
import dev.earshot.runtime.link.OutboundLinks;
import dev.earshot.runtime.loop.PeerEventLoop;
import dev.earshot.runtime.remote.GrpcChannels;
import dev.earshot.runtime.remote.ServiceClients;
import dev.earshot.runtime.space.FrameDispatcher;
import dev.earshot.runtime.space.HostedSpace;
import dev.earshot.runtime.space.PeerLabels;
import dev.earshot.runtime.space.SpaceDirectoryFollower;
import dev.earshot.runtime.space.SpaceManager;
import dev.earshot.runtime.status.ClusterHealthCheck;
import dev.earshot.wire.common.Peer;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.concurrent.Executor;

/**
 * A peer without its listening socket: builds the parts, and starts and stops them in order. Its
 * owner must
 *
 * <ol>
 *   <li>serve {@link #linkService} at the peer's address, on the loop and behind an {@link
 *       InternalCallInterceptor};
 *   <li>call {@link #start} only once that port is open, because other peers take a refused
 *       connection as proof that this one is gone;
 *   <li>call {@link #stop} and wait for it before it closes the port or shuts the loop down.
 * </ol>
 *
 * <p>Any thread may construct it. Its parts may be used only on the loop.
 */
public final class PeerRuntime {
  private static final long DRAIN_MILLIS = 7_000;
  private static final long FLUSH_MILLIS = 2_000;

  private final PeerEventLoop loop;
  private final ServiceClients services;
  private final OutboundLinks outbound;
  private final InboundLinks inbound;
  private final PeerLabels labels;
  private final SpaceManager spaces;
  private final AccessControl access;
  private final SpaceDirectoryFollower follower;
  private final MessagingApi messaging;
  private final SpaceDirectoryApi directory;
  private final ClusterHealthCheck health;
  private boolean ready;

  /**
   * Dials nobody yet.
   *
   * @param self this peer, with an id that no earlier run has had
   * @param blocking runs what must not block the loop, which is reading the labels file
   * @throws IllegalArgumentException if an address or a limit is invalid; the message names its
   *     configuration key
   */
  public PeerRuntime(
      Peer self,
      RuntimeSettings settings,
      PeerEventLoop loop,
      Executor blocking,
      ClusterTls tls,
      SamplingTracer tracer,
      MeterRegistry registry) {
    this.loop = loop;
    var channels = new GrpcChannels(loop, settings.cluster(), tls);
    services =
        new ServiceClients(
            channels,
            loop,
            settings.bootstrapDirectory(),
            settings.spaceDirectory(),
            settings.syncCache());

    var dispatcher = new FrameDispatcher(loop);
    var linkEvents = new LinkEventReporter(dispatcher, registry);
    outbound = new OutboundLinks(self, loop, channels, linkEvents);
    inbound = new InboundLinks(self, loop, outbound, dispatcher, linkEvents);

    labels = new PeerLabels(settings.labels(), settings.labelsFile(), loop, blocking);
    var factory =
        new HostedSpace.Factory(self, settings.node(), loop, outbound, services, registry, tracer);
    spaces = new SpaceManager(self, loop, labels, dispatcher, factory, services);
    access = new AccessControl(settings.access(), loop, registry);
    follower = new SpaceDirectoryFollower(self, loop, labels, spaces, access, services);

    messaging = new MessagingApi(loop, spaces, tracer, access, settings.limits(), registry);
    directory = new SpaceDirectoryApi(services, access, loop);
    health = new ClusterHealthCheck(self, loop, access, services, spaces);
  }

  /**
   * Joins the default space, and then the others that the space directory assigns to this peer. Any
   * thread may call it.
   *
   * @param onReady runs on the loop, once, when the default space has been joined
   */
  public void start(Runnable onReady) {
    loop.execute(
        () -> {
          spaces.start(() -> spacesChanged(onReady));
          labels.follow(spaces::reconcile);
          follower.start();
        });
  }

  private void spacesChanged(Runnable onReady) {
    follower.report();
    if (!ready && spaces.hasJoinedDefault()) {
      ready = true;
      onReady.run();
    }
  }

  /**
   * Leaves every space, and then sends what is still queued. Each of the two steps has a time
   * limit. Call it on the loop, where {@code onStopped} runs too.
   */
  public void stop(Runnable onStopped) {
    follower.stop();
    spaces.leaveAll();
    // The links stay open meanwhile: a node needs them to finish delivering what it has accepted.
    loop.runWhen(spaces::hasLeftAll, DRAIN_MILLIS, () -> flush(onStopped));
  }

  private void flush(Runnable onStopped) {
    outbound.close();
    follower.withdraw();
    services.close();
    loop.runWhen(
        () -> messaging.isDrained() && outbound.isClosed() && services.isClosed(),
        FLUSH_MILLIS,
        onStopped);
  }

  /** The gRPC service that other peers dial. */
  public InboundLinks linkService() {
    return inbound;
  }

  public MessagingApi messaging() {
    return messaging;
  }

  public SpaceDirectoryApi directory() {
    return directory;
  }

  public ClusterHealthCheck health() {
    return health;
  }

  public AccessControl access() {
    return access;
  }

  public SpaceManager spaces() {
    return spaces;
  }
}
