package dev.earshot.peer.api;

import dev.earshot.overlay.host.Reply;
import dev.earshot.peer.remote.RemoteService;
import dev.earshot.peer.remote.Services;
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
import jakarta.inject.Singleton;

/** Passes clients' requests on to the space directory, which checks them. */
@Singleton
public final class SpaceDirectory {
  private static final long READ_MILLIS = 5_000;

  /** A change returns only when the peers have applied it. */
  private static final long CHANGE_MILLIS = 20_000;

  private final RemoteService directory;

  SpaceDirectory(Services services) {
    directory = services.directory();
  }

  public void create(CreateSpaceRequest request, Reply<CreateSpaceResponse> reply) {
    directory.call(SpaceServiceGrpc.getCreateSpaceMethod(), request, CHANGE_MILLIS, reply);
  }

  public void update(UpdateSpaceRequest request, Reply<UpdateSpaceResponse> reply) {
    directory.call(SpaceServiceGrpc.getUpdateSpaceMethod(), request, CHANGE_MILLIS, reply);
  }

  public void delete(DeleteSpaceRequest request, Reply<DeleteSpaceResponse> reply) {
    directory.call(SpaceServiceGrpc.getDeleteSpaceMethod(), request, CHANGE_MILLIS, reply);
  }

  public void get(GetSpaceRequest request, Reply<GetSpaceResponse> reply) {
    directory.call(SpaceServiceGrpc.getGetSpaceMethod(), request, READ_MILLIS, reply);
  }

  public void list(ListSpacesRequest request, Reply<ListSpacesResponse> reply) {
    directory.call(SpaceServiceGrpc.getListSpacesMethod(), request, READ_MILLIS, reply);
  }

  public void search(SearchSpacesRequest request, Reply<SearchSpacesResponse> reply) {
    directory.call(SpaceServiceGrpc.getSearchSpacesMethod(), request, READ_MILLIS, reply);
  }

  public void peers(ListPeersRequest request, Reply<ListPeersResponse> reply) {
    directory.call(SpaceServiceGrpc.getListPeersMethod(), request, READ_MILLIS, reply);
  }
}
