package dev.earshot.directory;

import dev.earshot.kit.store.UnaryGrpcResponder;
import dev.earshot.rpc.InternalCallInterceptor;
import dev.earshot.v1.CreateSpaceRequest;
import dev.earshot.v1.CreateSpaceResponse;
import dev.earshot.v1.DeleteSpaceRequest;
import dev.earshot.v1.DeleteSpaceResponse;
import dev.earshot.v1.GetSpaceRequest;
import dev.earshot.v1.GetSpaceResponse;
import dev.earshot.v1.ListPeersRequest;
import dev.earshot.v1.ListPeersResponse;
import dev.earshot.v1.ListSpacesRequest;
import dev.earshot.v1.ListSpacesResponse;
import dev.earshot.v1.SearchSpacesRequest;
import dev.earshot.v1.SearchSpacesResponse;
import dev.earshot.v1.SpaceServiceGrpc;
import dev.earshot.v1.UpdateSpaceRequest;
import dev.earshot.v1.UpdateSpaceResponse;
import io.grpc.stub.StreamObserver;
import io.quarkus.grpc.GrpcService;
import io.quarkus.grpc.RegisterInterceptor;
import java.util.function.Function;

/** Serves {@code SpaceService} to the peers, which answer {@code GetOverlay} themselves. */
@GrpcService
@RegisterInterceptor(InternalCallInterceptor.class)
public class SpaceCatalogueGrpcService extends SpaceServiceGrpc.SpaceServiceImplBase {
  private final ReplicaCoordinator replicas;
  private final SpaceCatalogueUpdater changes;

  SpaceCatalogueGrpcService(ReplicaCoordinator replicas, SpaceCatalogueUpdater changes) {
    this.replicas = replicas;
    this.changes = changes;
  }

  @Override
  public void createSpace(CreateSpaceRequest request, StreamObserver<CreateSpaceResponse> caller) {
    UnaryGrpcResponder.answer(
        caller,
        () ->
            changes
                .create(request.getSpace())
                .thenApply(snapshot -> snapshot.get(request.getSpace().getName()))
                .thenApply(space -> CreateSpaceResponse.newBuilder().setSpace(space).build()));
  }

  @Override
  public void updateSpace(UpdateSpaceRequest request, StreamObserver<UpdateSpaceResponse> caller) {
    UnaryGrpcResponder.answer(
        caller,
        () ->
            changes
                .make(table -> table.update(request))
                .thenApply(snapshot -> snapshot.get(request.getSpace().getName()))
                .thenApply(space -> UpdateSpaceResponse.newBuilder().setSpace(space).build()));
  }

  @Override
  public void deleteSpace(DeleteSpaceRequest request, StreamObserver<DeleteSpaceResponse> caller) {
    UnaryGrpcResponder.answer(
        caller,
        () ->
            changes
                .make(table -> table.delete(request.getName()))
                .thenApply(snapshot -> DeleteSpaceResponse.getDefaultInstance()));
  }

  @Override
  public void getSpace(GetSpaceRequest request, StreamObserver<GetSpaceResponse> caller) {
    answerFromCatalogue(
        caller,
        snapshot ->
            GetSpaceResponse.newBuilder().setSpace(snapshot.get(request.getName())).build());
  }

  @Override
  public void listSpaces(ListSpacesRequest request, StreamObserver<ListSpacesResponse> caller) {
    answerFromCatalogue(
        caller, snapshot -> snapshot.list(request.getGroup(), request.getRecursive()));
  }

  @Override
  public void searchSpaces(
      SearchSpacesRequest request, StreamObserver<SearchSpacesResponse> caller) {
    answerFromCatalogue(
        caller,
        snapshot ->
            SearchSpacesResponse.newBuilder()
                .addAllSpaces(snapshot.search(request.getText()))
                .build());
  }

  @Override
  public void listPeers(ListPeersRequest request, StreamObserver<ListPeersResponse> caller) {
    UnaryGrpcResponder.answer(
        caller,
        () ->
            replicas
                .current()
                .thenApply(snapshot -> snapshot.get(request.getSpace()))
                .thenCombine(replicas.reports(), CatalogueFollowerRegistry::peersIn)
                .thenApply(peers -> ListPeersResponse.newBuilder().addAllPeers(peers).build()));
  }

  private <R> void answerFromCatalogue(
      StreamObserver<R> caller, Function<SpaceCatalogueSnapshot, R> answer) {
    UnaryGrpcResponder.answer(caller, () -> replicas.current().thenApply(answer));
  }
}
