package dev.earshot.cache;

import dev.earshot.kit.store.UnaryGrpcResponder;
import dev.earshot.rpc.InternalCallInterceptor;
import dev.earshot.rpc.trace.SamplingTracer;
import dev.earshot.wire.cache.AppendRequest;
import dev.earshot.wire.cache.AppendResponse;
import dev.earshot.wire.cache.Appended;
import dev.earshot.wire.cache.CacheServiceGrpc;
import dev.earshot.wire.cache.Page;
import dev.earshot.wire.cache.ReadHeadsRequest;
import dev.earshot.wire.cache.ReadHeadsResponse;
import dev.earshot.wire.cache.ReadRequest;
import dev.earshot.wire.cache.ReadResponse;
import io.grpc.stub.StreamObserver;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import io.quarkus.grpc.GrpcService;
import io.quarkus.grpc.RegisterInterceptor;
import java.time.Instant;

/** Serves {@code CacheService}, through which peers append and read retained messages. */
@GrpcService
@RegisterInterceptor(InternalCallInterceptor.class)
public class CacheGrpcService extends CacheServiceGrpc.CacheServiceImplBase {
  private final LogStore store;
  private final MaintenanceThread maintenance;
  private final EntryTracer spans;
  private final Counter stored;
  private final Counter duplicates;
  private final Counter refused;
  private final Counter served;

  CacheGrpcService(
      LogStore store, MaintenanceThread maintenance, MeterRegistry meters, SamplingTracer traces) {
    this.store = store;
    this.maintenance = maintenance;
    this.spans = new EntryTracer(traces);
    this.stored = meters.counter("earshot.cache.stored.entries");
    this.duplicates = meters.counter("earshot.cache.duplicate.entries");
    this.refused = meters.counter("earshot.cache.refused.entries");
    this.served = meters.counter("earshot.cache.read.entries");
  }

  @Override
  public void append(AppendRequest request, StreamObserver<AppendResponse> caller) {
    // A copy, so that a cancelled call still wakes the maintenance thread for a delayed entry.
    UnaryGrpcResponder.answer(
        caller,
        () ->
            spans.append(request, () -> store.append(request)).thenApply(this::onAppended).copy());
  }

  @Override
  public void read(ReadRequest request, StreamObserver<ReadResponse> caller) {
    Instant began = Instant.now();
    UnaryGrpcResponder.answer(
        caller, () -> store.read(request).thenApply(page -> onRead(request, page, began)));
  }

  @Override
  public void readHeads(ReadHeadsRequest request, StreamObserver<ReadHeadsResponse> caller) {
    UnaryGrpcResponder.answer(
        caller,
        () ->
            store
                .readHeads(request.getReadsList())
                .thenApply(pages -> ReadHeadsResponse.newBuilder().addAllPages(pages).build()));
  }

  private AppendResponse onAppended(AppendResponse response) {
    for (Appended result : response.getResultsList()) {
      if (result.getRefused()) {
        refused.increment();
      } else {
        (result.getDuplicate() ? duplicates : stored).increment();
        if (result.getOffset() == 0) {
          maintenance.wake();
        }
      }
    }
    return response;
  }

  private ReadResponse onRead(ReadRequest request, Page page, Instant began) {
    spans.read(request.getSpace(), page, began);
    served.increment(page.getEntriesCount());
    return ReadResponse.newBuilder().setPage(page).build();
  }
}
