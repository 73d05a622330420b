package dev.earshot.kit.store;

import dev.earshot.model.Refusal;
import dev.earshot.rpc.InternalCallInterceptor;
import dev.earshot.wire.common.ProbeRequest;
import dev.earshot.wire.common.ProbeResponse;
import dev.earshot.wire.common.ProbeServiceGrpc;
import io.grpc.stub.StreamObserver;
import io.quarkus.grpc.GrpcService;
import io.quarkus.grpc.RegisterInterceptor;

/** Serves {@code ProbeService}, by which peers check that this service and its store work. */
@GrpcService
@RegisterInterceptor(InternalCallInterceptor.class)
public class HealthCheckGrpcService extends ProbeServiceGrpc.ProbeServiceImplBase {
  private final Database database;

  HealthCheckGrpcService(Database database) {
    this.database = database;
  }

  @Override
  public void probe(ProbeRequest request, StreamObserver<ProbeResponse> caller) {
    UnaryGrpcResponder.answer(
        caller, () -> database.read(SqlExecutor::nowMillis).thenApply(now -> checkWriter()));
  }

  private ProbeResponse checkWriter() {
    if (!database.writer().isAlive()) {
      throw Refusal.unavailable("its store takes no more writes");
    }
    return ProbeResponse.getDefaultInstance();
  }
}
