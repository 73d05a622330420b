package dev.earshot.runtime.api;

import dev.earshot.model.Refusal;
import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.runtime.access.AccessControl;
import dev.earshot.runtime.access.Caller;
import dev.earshot.runtime.loop.PeerEventLoop;
import dev.earshot.runtime.remote.FailoverClient;
import dev.earshot.runtime.remote.ServiceClients;
import dev.earshot.runtime.space.SpaceManager;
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
import dev.earshot.v1.Permission;
import dev.earshot.v1.SearchSpacesRequest;
import dev.earshot.v1.SearchSpacesResponse;
import dev.earshot.v1.Space;
import dev.earshot.v1.SpaceServiceGrpc;
import dev.earshot.v1.UpdateSpaceRequest;
import dev.earshot.v1.UpdateSpaceResponse;
import io.grpc.MethodDescriptor;
import java.util.List;
import java.util.function.UnaryOperator;

/**
 * Forwards clients' requests about spaces to the space directory. It checks the caller's
 * permission, and removes from the response what the caller may not see.
 */
public final class SpaceDirectoryApi {
  private static final long READ_MILLIS = 5_000;

  /** A change returns only when the peers have applied it. */
  private static final long CHANGE_MILLIS = 20_000;

  private final FailoverClient directory;
  private final AccessControl access;
  private final PeerEventLoop loop;

  public SpaceDirectoryApi(ServiceClients services, AccessControl access, PeerEventLoop loop) {
    directory = services.directory();
    this.access = access;
    this.loop = loop;
  }

  public void create(
      Caller caller, CreateSpaceRequest request, ReplyCallback<CreateSpaceResponse> reply) {
    if (passes(() -> access.checkCreate(caller), reply)) {
      directory.call(SpaceServiceGrpc.getCreateSpaceMethod(), request, CHANGE_MILLIS, reply);
    }
  }

  public void update(
      Caller caller, UpdateSpaceRequest request, ReplyCallback<UpdateSpaceResponse> reply) {
    if (administers(caller, request.getSpace().getName(), reply)) {
      directory.call(SpaceServiceGrpc.getUpdateSpaceMethod(), request, CHANGE_MILLIS, reply);
    }
  }

  public void delete(
      Caller caller, DeleteSpaceRequest request, ReplyCallback<DeleteSpaceResponse> reply) {
    if (administers(caller, request.getName(), reply)) {
      directory.call(SpaceServiceGrpc.getDeleteSpaceMethod(), request, CHANGE_MILLIS, reply);
    }
  }

  public void get(Caller caller, GetSpaceRequest request, ReplyCallback<GetSpaceResponse> reply) {
    if (passes(() -> access.checkRead(caller, request.getName()), reply)) {
      read(
          SpaceServiceGrpc.getGetSpaceMethod(),
          request,
          found ->
              found.toBuilder()
                  .setSpace(
                      access
                          .shown(caller, found.getSpace())
                          .orElseThrow(SpaceDirectoryApi::withdrawn))
                  .build(),
          reply);
    }
  }

  public void list(
      Caller caller, ListSpacesRequest request, ReplyCallback<ListSpacesResponse> reply) {
    read(
        SpaceServiceGrpc.getListSpacesMethod(),
        request,
        found ->
            ListSpacesResponse.newBuilder()
                .addAllSpaces(shown(caller, found.getSpacesList()))
                .addAllGroups(access.shownGroups(caller, found.getGroupsList()))
                .build(),
        reply);
  }

  public void search(
      Caller caller, SearchSpacesRequest request, ReplyCallback<SearchSpacesResponse> reply) {
    read(
        SpaceServiceGrpc.getSearchSpacesMethod(),
        request,
        found ->
            SearchSpacesResponse.newBuilder()
                .addAllSpaces(shown(caller, found.getSpacesList()))
                .build(),
        reply);
  }

  public void peers(
      Caller caller, ListPeersRequest request, ReplyCallback<ListPeersResponse> reply) {
    if (administers(caller, SpaceManager.nameOrDefault(request.getSpace()), reply)) {
      directory.callRepeatable(
          SpaceServiceGrpc.getListPeersMethod(), () -> request, READ_MILLIS, reply);
    }
  }

  private <Q, R> void read(
      MethodDescriptor<Q, R> method, Q request, UnaryOperator<R> shown, ReplyCallback<R> reply) {
    directory.callRepeatable(
        method,
        () -> request,
        READ_MILLIS,
        ReplyCallback.of(
            found -> loop.attempt(() -> reply.ok(shown.apply(found)), reply::fail), reply::fail));
  }

  private List<Space> shown(Caller caller, List<Space> spaces) {
    return spaces.stream().flatMap(space -> access.shown(caller, space).stream()).toList();
  }

  private static Refusal withdrawn() {
    return new Refusal(Refusal.Kind.FORBIDDEN, "the grant has just been withdrawn");
  }

  private boolean administers(Caller caller, String space, ReplyCallback<?> reply) {
    return passes(() -> access.check(caller, space, Permission.PERMISSION_ADMIN), reply);
  }

  private static boolean passes(Runnable check, ReplyCallback<?> reply) {
    try {
      check.run();
      return true;
    } catch (Refusal refusal) {
      reply.fail(refusal);
      return false;
    }
  }
}
