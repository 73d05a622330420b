package dev.earshot.bootstrap;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.earshot.kit.store.UnaryGrpcResponder;
import dev.earshot.overlay.routing.managed.CubeManager;
import dev.earshot.rpc.Addresses;
import dev.earshot.rpc.InternalCallInterceptor;
import dev.earshot.wire.managed.CheckInRequest;
import dev.earshot.wire.managed.CheckInResponse;
import dev.earshot.wire.managed.ListManagersRequest;
import dev.earshot.wire.managed.ListManagersResponse;
import dev.earshot.wire.managed.ManagerServiceGrpc;
import io.grpc.stub.StreamObserver;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.quarkus.grpc.GrpcService;
import io.quarkus.grpc.RegisterInterceptor;
import io.quarkus.runtime.configuration.ConfigurationException;
import io.vertx.core.Vertx;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.Function;
import org.eclipse.microprofile.config.inject.ConfigProperty;

/**
 * Serves {@code ManagerService}, which lays out managed hypercubes. Its state is in memory, so a
 * call never waits for a disk.
 */
@GrpcService
@RegisterInterceptor(InternalCallInterceptor.class)
public class HypercubeManagerGrpcService extends ManagerServiceGrpc.ManagerServiceImplBase {
  private static final long SWEEP_MILLIS = 10_000;

  private final CubeManager manager;

  HypercubeManagerGrpcService(
      @ConfigProperty(name = "earshot.managers") Optional<List<String>> managers,
      Vertx vertx,
      MeterRegistry meters) {
    manager =
        new CubeManager(
            checked(managers.orElse(List.of())),
            () -> NANOSECONDS.toMillis(System.nanoTime()),
            new SplittableRandom());
    vertx.setPeriodic(SWEEP_MILLIS, timer -> forgetIdle());
    Gauge.builder("earshot.manager.peers", () -> ask(CubeManager::entries)).register(meters);
    Gauge.builder("earshot.manager.slots", () -> ask(CubeManager::slots)).register(meters);
  }

  @Override
  public void listManagers(
      ListManagersRequest request, StreamObserver<ListManagersResponse> caller) {
    UnaryGrpcResponder.answerNow(caller, () -> ask(CubeManager::listManagers));
  }

  @Override
  public void checkIn(CheckInRequest request, StreamObserver<CheckInResponse> caller) {
    UnaryGrpcResponder.answerNow(caller, () -> ask(it -> it.checkIn(request)));
  }

  private synchronized <R> R ask(Function<CubeManager, R> question) {
    return question.apply(manager);
  }

  private synchronized void forgetIdle() {
    manager.forgetIdle();
  }

  static List<String> checked(List<String> listed) {
    List<String> addresses = listed.stream().map(String::strip).toList();
    try {
      addresses.forEach(address -> Addresses.check("each of earshot.managers", address));
    } catch (IllegalArgumentException malformed) {
      throw new ConfigurationException(malformed.getMessage());
    }
    if (addresses.size() > CubeManager.MAX_MANAGERS) {
      throw new ConfigurationException(
          "earshot.managers has %d addresses, past the limit of %d"
              .formatted(addresses.size(), CubeManager.MAX_MANAGERS));
    }
    return addresses;
  }
}
