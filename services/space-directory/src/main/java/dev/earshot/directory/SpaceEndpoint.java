package dev.earshot.directory;

import dev.earshot.kit.ProtocolCheck;
import dev.earshot.kit.store.Calls;
import dev.earshot.kit.store.Database;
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

/** Serves {@code SpaceService} to the peers, which answer {@code GetOverlay} themselves. */
@GrpcService
@RegisterInterceptor(ProtocolCheck.class)
public class SpaceEndpoint extends SpaceServiceGrpc.SpaceServiceImplBase {
  private final Followers followers;
  private final Changes changes;

  SpaceEndpoint(Database database, Followers followers) {
    this.followers = followers;
    this.changes = new Changes(database, followers);
  }

  @Override
  public void createSpace(CreateSpaceRequest request, StreamObserver<CreateSpaceResponse> caller) {
    Calls.answer(
        caller,
        () ->
            changes
                .make(table -> table.create(request.getSpace()))
                .thenApply(edition -> edition.get(request.getSpace().getName()))
                .thenApply(space -> CreateSpaceResponse.newBuilder().setSpace(space).build()));
  }

  @Override
  public void updateSpace(UpdateSpaceRequest request, StreamObserver<UpdateSpaceResponse> caller) {
    Calls.answer(
        caller,
        () ->
            changes
                .make(table -> table.update(request))
                .thenApply(edition -> edition.get(request.getSpace().getName()))
                .thenApply(space -> UpdateSpaceResponse.newBuilder().setSpace(space).build()));
  }

  @Override
  public void deleteSpace(DeleteSpaceRequest request, StreamObserver<DeleteSpaceResponse> caller) {
    Calls.answer(
        caller,
        () ->
            changes
                .make(table -> table.delete(request.getName()))
                .thenApply(edition -> DeleteSpaceResponse.getDefaultInstance()));
  }

  @Override
  public void getSpace(GetSpaceRequest request, StreamObserver<GetSpaceResponse> caller) {
    Calls.answerNow(
        caller,
        () ->
            GetSpaceResponse.newBuilder()
                .setSpace(followers.edition().get(request.getName()))
                .build());
  }

  @Override
  public void listSpaces(ListSpacesRequest request, StreamObserver<ListSpacesResponse> caller) {
    Calls.answerNow(
        caller, () -> followers.edition().list(request.getGroup(), request.getRecursive()));
  }

  @Override
  public void searchSpaces(
      SearchSpacesRequest request, StreamObserver<SearchSpacesResponse> caller) {
    Calls.answerNow(
        caller,
        () ->
            SearchSpacesResponse.newBuilder()
                .addAllSpaces(followers.edition().search(request.getText()))
                .build());
  }

  @Override
  public void listPeers(ListPeersRequest request, StreamObserver<ListPeersResponse> caller) {
    Calls.answerNow(
        caller,
        () ->
            ListPeersResponse.newBuilder()
                .addAllPeers(followers.peersIn(request.getSpace()))
                .build());
  }
}
