package dev.earshot.overlay.routing.steering;

import dev.earshot.overlay.host.Host;
import dev.earshot.overlay.host.HypercubeManagerService;
import dev.earshot.overlay.host.MetricsRecorder;
import dev.earshot.overlay.host.Scheduler;
import dev.earshot.overlay.membership.FailureDetector;
import dev.earshot.overlay.membership.MembershipDependencies;
import dev.earshot.overlay.membership.hypercube.Hypercube;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.common.SpaceId;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;

/**
 * The parts of a node that outlive every change of topology, and that steering is built from.
 *
 * @param capacity see {@link RoutingStructureContext#capacity}
 */
record TopologyDependencies(
    Peer self,
    SpaceId space,
    long capacity,
    Scheduler scheduler,
    RandomGenerator random,
    MetricsRecorder meter,
    Supplier<HypercubeManagerService> managers,
    FailureDetector links,
    Hypercube backbone) {

  static TopologyDependencies of(MembershipDependencies context, Hypercube backbone) {
    Host host = context.host();
    return new TopologyDependencies(
        host.self(),
        context.space(),
        context.settings().capacity(),
        host.scheduler(),
        host.random(),
        host.meter(),
        host.bootstrap()::managers,
        context.detector(),
        backbone);
  }
}
