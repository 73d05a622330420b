package dev.earshot.runtime.space;

import dev.earshot.model.Refusal;
import dev.earshot.overlay.SpaceNode;
import dev.earshot.overlay.host.Host;
import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.overlay.host.Scheduler;
import dev.earshot.overlay.routing.TopologySpec;
import dev.earshot.rpc.trace.SamplingTracer;
import dev.earshot.runtime.link.OutboundLinks;
import dev.earshot.runtime.loop.PeerEventLoop;
import dev.earshot.runtime.remote.ServiceClients;
import dev.earshot.runtime.trace.JoinTracer;
import dev.earshot.runtime.trace.NodeTracer;
import dev.earshot.v1.Space;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.common.SpaceId;
import dev.earshot.wire.overlay.Frame;
import io.micrometer.core.instrument.MeterRegistry;
import java.security.SecureRandom;
import java.util.Map;
import java.util.SplittableRandom;
import org.jboss.logging.Logger;

/** This peer's node in one space, with its metrics and traces, from the join until it has left. */
public final class HostedSpace {
  private static final Logger LOG = Logger.getLogger(HostedSpace.class);

  /**
   * A switch of topology may wait for a service. After this long it no longer holds up later
   * changes to spaces.
   */
  private static final long SWITCH_MILLIS = 8_000;

  private final SpaceId id;
  private final SpaceNode node;
  private final SpaceMetrics metrics;
  private final JoinTracer joins;
  private Map<String, String> properties = Map.of();
  private long topologyRevision;
  private long overdueRevision;

  private HostedSpace(
      SpaceId id, SpaceNode node, SpaceMetrics metrics, JoinTracer joins, long topologyRevision) {
    this.topologyRevision = topologyRevision;
    this.id = id;
    this.node = node;
    this.metrics = metrics;
    this.joins = joins;
  }

  static SpaceId idOf(Space space) {
    return SpaceId.newBuilder()
        .setName(space.getName())
        .setIncarnation(space.getIncarnation())
        .build();
  }

  SpaceId id() {
    return id;
  }

  SpaceNode node() {
    return node;
  }

  void join(String topology, Runnable joined) {
    joins.begin(topology);
    node.start(
        () -> {
          joins.end(null);
          joined.run();
        });
  }

  void receive(Peer from, Frame frame) {
    if (frame.hasTraceContext()) {
      joins.receive(from, frame, node.kindOf(frame), () -> node.receive(from, frame));
    } else {
      node.receive(from, frame);
    }
  }

  void configure(Map<String, String> latest) {
    if (!latest.equals(properties)) {
      properties = latest;
      node.configure(latest);
    }
  }

  /**
   * Switches to the topology if its revision is new. Runs {@code onProgress} when that carries the
   * traffic, and again when the time for it is up.
   */
  void follow(TopologySpec topologySpec, Scheduler scheduler, Runnable onProgress) {
    long revision = topologySpec.revision();
    if (revision > topologyRevision) {
      topologyRevision = revision;
      node.switchTo(
          topologySpec,
          () -> {
            LOG.infof("Switched space %s to %s", id.getName(), topologySpec.name());
            onProgress.run();
          });
      scheduler.schedule(
          SWITCH_MILLIS,
          () -> {
            overdueRevision = revision;
            onProgress.run();
          });
    }
  }

  boolean isSwitching() {
    return !node.hasSwitchedTo(topologyRevision) && overdueRevision != topologyRevision;
  }

  void sample() {
    metrics.update(node.stats());
  }

  void leave(Refusal reason, Runnable left) {
    metrics.remove();
    joins.end(reason);
    node.leave(reason, left);
  }

  /** Builds nodes on this peer's loop, links and services. */
  public static final class Factory {
    private final Peer self;
    private final NodeSettings settings;
    private final PeerEventLoop loop;
    private final OutboundLinks links;
    private final ServiceClients services;
    private final MeterRegistry registry;
    private final SamplingTracer tracer;
    private final SecureRandom seeds = new SecureRandom();

    public Factory(
        Peer self,
        NodeSettings settings,
        PeerEventLoop loop,
        OutboundLinks links,
        ServiceClients services,
        MeterRegistry registry,
        SamplingTracer tracer) {
      this.self = self;
      this.settings = settings;
      this.loop = loop;
      this.links = links;
      this.services = services;
      this.registry = registry;
      this.tracer = tracer;
    }

    HostedSpace create(Space space) {
      SpaceId id = idOf(space);
      var metrics = new SpaceMetrics(registry, space.getName());
      var joins = new JoinTracer(tracer, space.getName(), loop::now);
      var host =
          new Host(
              self,
              loop,
              new SplittableRandom(seeds.nextLong()),
              joins.over(links.transport(id)),
              services.bootstrap(joins::through),
              services.cache(),
              metrics,
              new NodeTracer(tracer, space.getName()));
      return new HostedSpace(
          id,
          new SpaceNode(id, TopologySpec.of(space), settings, host),
          metrics,
          joins,
          space.getTopologyRevision());
    }
  }
}
