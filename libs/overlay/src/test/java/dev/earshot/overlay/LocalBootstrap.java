package dev.earshot.overlay;

import dev.earshot.overlay.host.BootstrapDirectory;
import dev.earshot.overlay.host.HypercubeManagerService;
import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.overlay.host.Scheduler;
import dev.earshot.overlay.membership.bootstrap.LeaseRegistry;
import dev.earshot.overlay.membership.bootstrap.MemoryLeaseStore;
import dev.earshot.wire.bootstrap.ClaimRequest;
import dev.earshot.wire.bootstrap.ClaimResponse;
import dev.earshot.wire.bootstrap.EnterRequest;
import dev.earshot.wire.bootstrap.EnterResponse;
import dev.earshot.wire.bootstrap.ReleaseRequest;
import dev.earshot.wire.bootstrap.ReleaseResponse;
import dev.earshot.wire.bootstrap.RenewRequest;
import dev.earshot.wire.bootstrap.RenewResponse;
import java.util.random.RandomGenerator;

/** A bootstrap directory that never fails, and answers after a fixed time. */
public final class LocalBootstrap implements BootstrapDirectory {
  private final Scheduler scheduler;
  private final long delayMillis;
  private final LeaseRegistry leases;

  public LocalBootstrap(Scheduler scheduler, long delayMillis, RandomGenerator random) {
    this.scheduler = scheduler;
    this.delayMillis = delayMillis;
    this.leases = new LeaseRegistry(new MemoryLeaseStore(), scheduler::now, random);
  }

  @Override
  public void enter(EnterRequest request, ReplyCallback<EnterResponse> reply) {
    answer(reply, leases.enter(request));
  }

  @Override
  public void claim(ClaimRequest request, ReplyCallback<ClaimResponse> reply) {
    answer(reply, leases.claim(request));
  }

  @Override
  public void renew(RenewRequest request, ReplyCallback<RenewResponse> reply) {
    answer(reply, leases.renew(request));
  }

  @Override
  public void release(ReleaseRequest request, ReplyCallback<ReleaseResponse> reply) {
    answer(reply, leases.release(request));
  }

  @Override
  public HypercubeManagerService managers() {
    throw new AssertionError("the hypercube has no manager");
  }

  private <T> void answer(ReplyCallback<T> reply, T response) {
    scheduler.schedule(delayMillis, () -> reply.ok(response));
  }
}
