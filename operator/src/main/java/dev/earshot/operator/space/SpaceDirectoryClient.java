package dev.earshot.operator.space;

import com.google.protobuf.FieldMask;
import dev.earshot.model.SpaceFieldNames;
import dev.earshot.operator.kube.ReconcileException;
import dev.earshot.operator.resource.ConditionReason;
import dev.earshot.v1.CreateSpaceRequest;
import dev.earshot.v1.DeleteSpaceRequest;
import dev.earshot.v1.GetSpaceRequest;
import dev.earshot.v1.Space;
import dev.earshot.v1.SpaceServiceGrpc;
import dev.earshot.v1.SpaceServiceGrpc.SpaceServiceBlockingStub;
import dev.earshot.v1.UpdateSpaceRequest;
import io.grpc.ManagedChannel;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.jboss.logging.Logger;

/**
 * Calls the space directory over gRPC. Each failure is a {@link ReconcileException}, and a refusal
 * keeps the directory's own message.
 */
public final class SpaceDirectoryClient {
  private static final Logger LOG = Logger.getLogger(SpaceDirectoryClient.class);

  /** A change returns only once the peers have applied it. */
  private static final long DEADLINE_SECONDS = 20;

  private static final FieldMask EVERYTHING =
      FieldMask.newBuilder().addAllPaths(SpaceFieldNames.CHANGEABLE).build();
  private static final Set<Status.Code> REFUSALS =
      Set.of(
          Status.Code.INVALID_ARGUMENT,
          Status.Code.FAILED_PRECONDITION,
          Status.Code.RESOURCE_EXHAUSTED);

  private final ManagedChannel channel;

  public SpaceDirectoryClient(ManagedChannel channel) {
    this.channel = channel;
  }

  Optional<Space> get(String name) {
    var request = GetSpaceRequest.newBuilder().setName(name).build();
    return ifExists(stub -> stub.getSpace(request).getSpace());
  }

  Space create(Space space) {
    var request = CreateSpaceRequest.newBuilder().setSpace(space).build();
    return call(stub -> stub.createSpace(request).getSpace());
  }

  Space replace(Space space) {
    var request = UpdateSpaceRequest.newBuilder().setSpace(space).setUpdateMask(EVERYTHING).build();
    return call(stub -> stub.updateSpace(request).getSpace());
  }

  /** False if there was no such space. */
  boolean delete(String name) {
    var request = DeleteSpaceRequest.newBuilder().setName(name).build();
    return ifExists(stub -> stub.deleteSpace(request)).isPresent();
  }

  private <T> T call(Function<SpaceServiceBlockingStub, T> request) {
    return ifExists(request).orElseThrow(() -> unavailable(Status.NOT_FOUND));
  }

  private <T> Optional<T> ifExists(Function<SpaceServiceBlockingStub, T> request) {
    try {
      var stub = SpaceServiceGrpc.newBlockingStub(channel);
      return Optional.of(request.apply(stub.withDeadlineAfter(DEADLINE_SECONDS, TimeUnit.SECONDS)));
    } catch (StatusRuntimeException failure) {
      Status status = failure.getStatus();
      if (status.getCode() == Status.Code.NOT_FOUND) {
        return Optional.empty();
      }
      throw REFUSALS.contains(status.getCode())
          ? new ReconcileException(
              ConditionReason.REFUSED, "the space directory refused: " + status.getDescription())
          : unavailable(status);
    }
  }

  /**
   * Only logs the status's description. It differs with each try, and would have the resource's
   * status rewritten each time.
   */
  private ReconcileException unavailable(Status status) {
    // The reconciler paces the retries. gRPC's own pause would grow to two minutes.
    channel.resetConnectBackoff();
    LOG.warnf(
        "A call to the space directory failed: %s %s", status.getCode(), status.getDescription());
    return new ReconcileException(
        ConditionReason.DIRECTORY_UNAVAILABLE,
        "a call to the space directory failed with " + status.getCode());
  }
}
