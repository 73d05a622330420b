package dev.earshot.operator.space;

import dev.earshot.v1.CreateSpaceRequest;
import dev.earshot.v1.CreateSpaceResponse;
import dev.earshot.v1.DeleteSpaceRequest;
import dev.earshot.v1.DeleteSpaceResponse;
import dev.earshot.v1.GetSpaceRequest;
import dev.earshot.v1.GetSpaceResponse;
import dev.earshot.v1.Space;
import dev.earshot.v1.SpaceServiceGrpc;
import dev.earshot.v1.UpdateSpaceRequest;
import dev.earshot.v1.UpdateSpaceResponse;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.stub.StreamObserver;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;

/** A space directory that, like the real one, tidies what it is given and refuses some of it. */
final class FakeDirectory extends SpaceServiceGrpc.SpaceServiceImplBase {
  final Map<String, Space> spaces = new ConcurrentHashMap<>();
  final AtomicInteger writes = new AtomicInteger();
  volatile boolean down;

  @Override
  public void getSpace(GetSpaceRequest request, StreamObserver<GetSpaceResponse> caller) {
    answer(
        caller, () -> GetSpaceResponse.newBuilder().setSpace(existing(request.getName())).build());
  }

  @Override
  public void createSpace(CreateSpaceRequest request, StreamObserver<CreateSpaceResponse> caller) {
    answer(
        caller, () -> CreateSpaceResponse.newBuilder().setSpace(store(request.getSpace())).build());
  }

  @Override
  public void updateSpace(UpdateSpaceRequest request, StreamObserver<UpdateSpaceResponse> caller) {
    answer(caller, () -> UpdateSpaceResponse.newBuilder().setSpace(update(request)).build());
  }

  @Override
  public void deleteSpace(DeleteSpaceRequest request, StreamObserver<DeleteSpaceResponse> caller) {
    answer(
        caller,
        () -> {
          spaces.remove(existing(request.getName()).getName());
          return DeleteSpaceResponse.getDefaultInstance();
        });
  }

  Space store(Space space) {
    if (space.getTopology().equals("star")) {
      throw Status.INVALID_ARGUMENT.withDescription("unknown topology").asRuntimeException();
    }
    Space stored =
        space.toBuilder()
            .setGroup(space.getGroup().replaceFirst("^/", ""))
            .setIncarnation(-1)
            .setRevision(writes.incrementAndGet())
            .build();
    spaces.put(stored.getName(), stored);
    return stored;
  }

  private Space update(UpdateSpaceRequest request) {
    Space wanted = request.getSpace();
    Space before = existing(wanted.getName());
    boolean switched = !wanted.getTopologySettingsMap().equals(before.getTopologySettingsMap());
    return store(
        wanted.toBuilder()
            .setTopologyRevision(before.getTopologyRevision() + (switched ? 1 : 0))
            .build());
  }

  private Space existing(String name) {
    return Optional.ofNullable(spaces.get(name)).orElseThrow(Status.NOT_FOUND::asRuntimeException);
  }

  private <T> void answer(StreamObserver<T> caller, Supplier<T> reply) {
    try {
      if (down) {
        throw Status.UNAVAILABLE.withDescription("at " + System.nanoTime()).asRuntimeException();
      }
      caller.onNext(reply.get());
      caller.onCompleted();
    } catch (StatusRuntimeException failure) {
      caller.onError(failure);
    }
  }
}
