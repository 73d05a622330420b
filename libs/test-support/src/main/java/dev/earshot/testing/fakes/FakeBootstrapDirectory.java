package dev.earshot.testing.fakes;

import static dev.earshot.testing.fakes.LoopbackServer.answer;

import dev.earshot.overlay.membership.bootstrap.LeaseRegistry;
import dev.earshot.overlay.membership.bootstrap.MemoryLeaseStore;
import dev.earshot.wire.bootstrap.BootstrapServiceGrpc;
import dev.earshot.wire.bootstrap.ClaimRequest;
import dev.earshot.wire.bootstrap.ClaimResponse;
import dev.earshot.wire.bootstrap.EnterRequest;
import dev.earshot.wire.bootstrap.EnterResponse;
import dev.earshot.wire.bootstrap.ReleaseRequest;
import dev.earshot.wire.bootstrap.ReleaseResponse;
import dev.earshot.wire.bootstrap.RenewRequest;
import dev.earshot.wire.bootstrap.RenewResponse;
import io.grpc.stub.StreamObserver;
import java.util.Random;

/** The real registry, with its leases in memory. */
public final class FakeBootstrapDirectory extends BootstrapServiceGrpc.BootstrapServiceImplBase {
  private final LeaseRegistry registry =
      new LeaseRegistry(new MemoryLeaseStore(), System::currentTimeMillis, new Random(1));

  @Override
  public synchronized void enter(EnterRequest request, StreamObserver<EnterResponse> response) {
    answer(response, () -> registry.enter(request));
  }

  @Override
  public synchronized void claim(ClaimRequest request, StreamObserver<ClaimResponse> response) {
    answer(response, () -> registry.claim(request));
  }

  @Override
  public synchronized void renew(RenewRequest request, StreamObserver<RenewResponse> response) {
    answer(response, () -> registry.renew(request));
  }

  @Override
  public synchronized void release(
      ReleaseRequest request, StreamObserver<ReleaseResponse> response) {
    answer(response, () -> registry.release(request));
  }
}
