package dev.earshot.peer.space;

import dev.earshot.model.Refusal;
import dev.earshot.overlay.SpaceNode;
import dev.earshot.overlay.host.Host;
import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.overlay.host.Scheduler;
import dev.earshot.overlay.routing.TopologySpec;
import dev.earshot.peer.link.Links;
import dev.earshot.peer.loop.Loop;
import dev.earshot.peer.remote.Services;
import dev.earshot.peer.trace.JoinTrace;
import dev.earshot.peer.trace.NodeTracer;
import dev.earshot.rpc.trace.SamplingTracer;
import dev.earshot.v1.Space;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.common.SpaceId;
import dev.earshot.wire.overlay.Frame;
import io.micrometer.core.instrument.MeterRegistry;
import jakarta.inject.Singleton;
import java.security.SecureRandom;
import java.util.Map;
import java.util.SplittableRandom;
import org.jboss.logging.Logger;

/** One stay of this peer in a space. */
final class HostedSpace {
  private static final Logger LOG = Logger.getLogger(HostedSpace.class);

  /** A switch that takes longer, as it may wait for a service, holds up no later change. */
  private static final long SWITCH_MILLIS = 8_000;

  private final SpaceId id;
  private final SpaceNode node;
  private final SpaceMetrics metrics;
  private final JoinTrace joins;
  private Map<String, String> properties = Map.of();
  private long topologyRevision;
  private long overdueRevision;

  private HostedSpace(
      SpaceId id, SpaceNode node, SpaceMetrics metrics, JoinTrace joins, long topologyRevision) {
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

  /** Runs {@code onProgress} when a new revision carries the traffic, and when it is overdue. */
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
  @Singleton
  static final class Factory {
    private final Peer self;
    private final NodeSettings settings;
    private final Loop loop;
    private final Links links;
    private final Services services;
    private final MeterRegistry registry;
    private final SamplingTracer traces;
    private final SecureRandom seeds = new SecureRandom();

    Factory(
        Peer self,
        NodeSettings settings,
        Loop loop,
        Links links,
        Services services,
        MeterRegistry registry,
        SamplingTracer traces) {
      this.self = self;
      this.settings = settings;
      this.loop = loop;
      this.links = links;
      this.services = services;
      this.registry = registry;
      this.traces = traces;
    }

    HostedSpace create(Space space) {
      SpaceId id = idOf(space);
      var metrics = new SpaceMetrics(registry, space.getName());
      var joins = new JoinTrace(traces, space.getName(), loop::now);
      var host =
          new Host(
              self,
              loop,
              new SplittableRandom(seeds.nextLong()),
              joins.over(links.transport(id)),
              services.bootstrap(joins::through),
              services.cache(),
              metrics,
              new NodeTracer(traces, space.getName()));
      return new HostedSpace(
          id,
          new SpaceNode(id, TopologySpec.of(space), settings, host),
          metrics,
          joins,
          space.getTopologyRevision());
    }
  }
}
