package dev.earshot.peer.grpc;

import dev.earshot.peer.identity.AuthFilter;
import dev.earshot.runtime.api.MessagingApi;
import dev.earshot.runtime.api.SpaceDirectoryApi;
import dev.earshot.v1.CreateSpaceRequest;
import dev.earshot.v1.CreateSpaceResponse;
import dev.earshot.v1.DeleteSpaceRequest;
import dev.earshot.v1.DeleteSpaceResponse;
import dev.earshot.v1.GetOverlayRequest;
import dev.earshot.v1.GetOverlayResponse;
import dev.earshot.v1.GetSpaceRequest;
import dev.earshot.v1.GetSpaceResponse;
import dev.earshot.v1.ListMembersRequest;
import dev.earshot.v1.ListMembersResponse;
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

/** {@code earshot.v1.SpaceService}. */
@GrpcService
public final class SpaceGrpcService extends SpaceServiceGrpc.SpaceServiceImplBase {
  private final SpaceDirectoryApi directory;
  private final MessagingApi messaging;

  SpaceGrpcService(SpaceDirectoryApi directory, MessagingApi messaging) {
    this.directory = directory;
    this.messaging = messaging;
  }

  @Override
  public void createSpace(
      CreateSpaceRequest request, StreamObserver<CreateSpaceResponse> response) {
    directory.create(AuthFilter.caller(), request, GrpcResponseStream.reply(response));
  }

  @Override
  public void getSpace(GetSpaceRequest request, StreamObserver<GetSpaceResponse> response) {
    directory.get(AuthFilter.caller(), request, GrpcResponseStream.reply(response));
  }

  @Override
  public void listSpaces(ListSpacesRequest request, StreamObserver<ListSpacesResponse> response) {
    directory.list(AuthFilter.caller(), request, GrpcResponseStream.reply(response));
  }

  @Override
  public void searchSpaces(
      SearchSpacesRequest request, StreamObserver<SearchSpacesResponse> response) {
    directory.search(AuthFilter.caller(), request, GrpcResponseStream.reply(response));
  }

  @Override
  public void updateSpace(
      UpdateSpaceRequest request, StreamObserver<UpdateSpaceResponse> response) {
    directory.update(AuthFilter.caller(), request, GrpcResponseStream.reply(response));
  }

  @Override
  public void deleteSpace(
      DeleteSpaceRequest request, StreamObserver<DeleteSpaceResponse> response) {
    directory.delete(AuthFilter.caller(), request, GrpcResponseStream.reply(response));
  }

  @Override
  public void listPeers(ListPeersRequest request, StreamObserver<ListPeersResponse> response) {
    directory.peers(AuthFilter.caller(), request, GrpcResponseStream.reply(response));
  }

  @Override
  public void getOverlay(GetOverlayRequest request, StreamObserver<GetOverlayResponse> response) {
    messaging.survey(AuthFilter.caller(), request, GrpcResponseStream.reply(response));
  }

  @Override
  public void listMembers(
      ListMembersRequest request, StreamObserver<ListMembersResponse> response) {
    messaging.listMembers(AuthFilter.caller(), request, GrpcResponseStream.reply(response));
  }
}
