package dev.earshot.bootstrap;

import dev.earshot.kit.store.Database;
import dev.earshot.kit.store.SqlExecutor;
import dev.earshot.kit.store.UnaryGrpcResponder;
import dev.earshot.rpc.InternalCallInterceptor;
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
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.quarkus.grpc.GrpcService;
import io.quarkus.grpc.RegisterInterceptor;
import java.util.SplittableRandom;

/** Serves {@code BootstrapService}, through which peers get first contacts and lease positions. */
@GrpcService
@RegisterInterceptor(InternalCallInterceptor.class)
@RegisterInterceptor(TracingInterceptor.class)
public class BootstrapGrpcService extends BootstrapServiceGrpc.BootstrapServiceImplBase {
  private final TransactionalLeaseRegistry stored;

  BootstrapGrpcService(Database database, MeterRegistry meters) {
    stored =
        new TransactionalLeaseRegistry(database, SqlExecutor::nowMillis, new SplittableRandom());
    stored.recount().join();
    Gauge.builder(
            "earshot.bootstrap.leases", () -> database.sample(sql -> new SqlLeaseStore(sql).size()))
        .register(meters);
  }

  @Override
  public void enter(EnterRequest request, StreamObserver<EnterResponse> caller) {
    UnaryGrpcResponder.answer(caller, () -> stored.call(registry -> registry.enter(request)));
  }

  @Override
  public void claim(ClaimRequest request, StreamObserver<ClaimResponse> caller) {
    UnaryGrpcResponder.answer(caller, () -> stored.call(registry -> registry.claim(request)));
  }

  @Override
  public void renew(RenewRequest request, StreamObserver<RenewResponse> caller) {
    UnaryGrpcResponder.answer(caller, () -> stored.call(registry -> registry.renew(request)));
  }

  @Override
  public void release(ReleaseRequest request, StreamObserver<ReleaseResponse> caller) {
    UnaryGrpcResponder.answer(caller, () -> stored.call(registry -> registry.release(request)));
  }
}
