package dev.earshot.overlay.routing.steering;

import dev.earshot.overlay.host.Host;
import dev.earshot.overlay.host.HypercubeManagers;
import dev.earshot.overlay.host.Meter;
import dev.earshot.overlay.host.Scheduler;
import dev.earshot.overlay.membership.FailureDetector;
import dev.earshot.overlay.membership.MembershipContext;
import dev.earshot.overlay.membership.hypercube.Hypercube;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.common.SpaceId;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;

/**
 * The parts of a node that outlive every change of topology, and that steering is built from.
 *
 * @param capacity see {@link StructureContext#capacity}
 */
record SteeringEnvironment(
    Peer self,
    SpaceId space,
    long capacity,
    Scheduler scheduler,
    RandomGenerator random,
    Meter meter,
    Supplier<HypercubeManagers> managers,
    FailureDetector links,
    Hypercube backbone) {

  static SteeringEnvironment of(MembershipContext context, Hypercube backbone) {
    Host host = context.host();
    return new SteeringEnvironment(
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
