package dev.earshot.sim.cluster;

import dev.earshot.overlay.host.BootstrapDirectory;
import dev.earshot.overlay.host.HypercubeManagerService;
import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.overlay.membership.bootstrap.LeaseRegistry;
import dev.earshot.overlay.membership.bootstrap.MemoryLeaseStore;
import dev.earshot.sim.history.HistoryEvent;
import dev.earshot.sim.history.VirtualTime;
import dev.earshot.wire.bootstrap.ClaimRequest;
import dev.earshot.wire.bootstrap.ClaimResponse;
import dev.earshot.wire.bootstrap.EnterRequest;
import dev.earshot.wire.bootstrap.EnterResponse;
import dev.earshot.wire.bootstrap.ReleaseRequest;
import dev.earshot.wire.bootstrap.ReleaseResponse;
import dev.earshot.wire.bootstrap.RenewRequest;
import dev.earshot.wire.bootstrap.RenewResponse;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;

/** The bootstrap directory's production logic, over leases in memory that survive its restarts. */
final class SimBootstrapDirectory {
  final SimServiceChannel service;
  final SimHypercubeManagerService managers;
  private final Supplier<LeaseRegistry> launcher;
  private LeaseRegistry registry;

  SimBootstrapDirectory(SimContext context, SimNetwork network, RandomGenerator random) {
    MemoryLeaseStore leases = new MemoryLeaseStore();
    launcher =
        () ->
            new LeaseRegistry(
                leases, () -> VirtualTime.toWallMillis(context.scheduler.now()), random);
    registry = launcher.get();
    service =
        new SimServiceChannel(
            context,
            network,
            "bootstrap-directory",
            HistoryEvent.FaultKind.BOOTSTRAP_OUTAGE,
            this::restart);
    managers = new SimHypercubeManagerService(context, network, service, random);
  }

  BootstrapDirectory clientFor(SimPeer peer) {
    return new BootstrapDirectory() {
      @Override
      public void enter(EnterRequest request, ReplyCallback<EnterResponse> reply) {
        service.call(peer, DEADLINE_MILLIS, () -> registry.enter(request), reply);
      }

      @Override
      public void claim(ClaimRequest request, ReplyCallback<ClaimResponse> reply) {
        service.call(peer, DEADLINE_MILLIS, () -> registry.claim(request), reply);
      }

      @Override
      public void renew(RenewRequest request, ReplyCallback<RenewResponse> reply) {
        service.call(peer, DEADLINE_MILLIS, () -> registry.renew(request), reply);
      }

      @Override
      public void release(ReleaseRequest request, ReplyCallback<ReleaseResponse> reply) {
        service.call(peer, DEADLINE_MILLIS, () -> registry.release(request), reply);
      }

      @Override
      public HypercubeManagerService managers() {
        return managers.clientFor(peer);
      }
    };
  }

  private void restart() {
    managers.restart(0);
    registry = launcher.get();
  }
}
