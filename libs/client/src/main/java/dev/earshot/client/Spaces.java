package dev.earshot.client;

import com.google.protobuf.FieldMask;
import dev.earshot.v1.CreateSpaceRequest;
import dev.earshot.v1.DeleteSpaceRequest;
import dev.earshot.v1.GetOverlayRequest;
import dev.earshot.v1.GetOverlayResponse;
import dev.earshot.v1.GetSpaceRequest;
import dev.earshot.v1.ListMembersRequest;
import dev.earshot.v1.ListMembersResponse;
import dev.earshot.v1.ListPeersRequest;
import dev.earshot.v1.ListSpacesRequest;
import dev.earshot.v1.ListSpacesResponse;
import dev.earshot.v1.PeerInfo;
import dev.earshot.v1.SearchSpacesRequest;
import dev.earshot.v1.Space;
import dev.earshot.v1.SpaceServiceGrpc;
import dev.earshot.v1.UpdateSpaceRequest;
import io.grpc.MethodDescriptor;
import java.time.Duration;
import java.util.Collection;
import java.util.List;

/**
 * Creates, finds, changes and inspects spaces. A change returns once every reachable peer has
 * applied it.
 */
public final class Spaces {
  private final RetryingCaller caller;

  Spaces(RetryingCaller caller) {
    this.caller = caller;
  }

  public Space create(Space space) {
    var request = CreateSpaceRequest.newBuilder().setSpace(space).build();
    return change(SpaceServiceGrpc.getCreateSpaceMethod(), request).getSpace();
  }

  public Space get(String name) {
    var request = GetSpaceRequest.newBuilder().setName(name).build();
    return read(SpaceServiceGrpc.getGetSpaceMethod(), request).getSpace();
  }

  /** The spaces of a group, and the groups directly below it. The root group is empty. */
  public ListSpacesResponse list(String group, boolean recursive) {
    var request = ListSpacesRequest.newBuilder().setGroup(group).setRecursive(recursive).build();
    return read(SpaceServiceGrpc.getListSpacesMethod(), request);
  }

  /** The spaces that have each of the words in their name, group or keywords. */
  public List<Space> search(String words) {
    var request = SearchSpacesRequest.newBuilder().setText(words).build();
    return read(SpaceServiceGrpc.getSearchSpacesMethod(), request).getSpacesList();
  }

  /** Replaces the named fields, such as {@code topology}. Fails if a given revision is stale. */
  public Space update(Space space, Collection<String> fields) {
    var request =
        UpdateSpaceRequest.newBuilder()
            .setSpace(space)
            .setUpdateMask(FieldMask.newBuilder().addAllPaths(fields))
            .build();
    return change(SpaceServiceGrpc.getUpdateSpaceMethod(), request).getSpace();
  }

  public void delete(String name) {
    var request = DeleteSpaceRequest.newBuilder().setName(name).build();
    change(SpaceServiceGrpc.getDeleteSpaceMethod(), request);
  }

  /** The peers that the directory knows to be in a space. */
  public List<PeerInfo> peers(String space) {
    var request = ListPeersRequest.newBuilder().setSpace(space).build();
    return read(SpaceServiceGrpc.getListPeersMethod(), request).getPeersList();
  }

  /** The overlay as the peers themselves report it. */
  public GetOverlayResponse overlay(String space) {
    var request = GetOverlayRequest.newBuilder().setSpace(space).build();
    return read(SpaceServiceGrpc.getGetOverlayMethod(), request);
  }

  /** Who would get this? The members that the request selects, on all peers of its space. */
  public ListMembersResponse members(ListMembersRequest request) {
    return caller.idempotent(
        SpaceServiceGrpc.getListMembersMethod(), request, Timeouts.peerWait(request.getTimeout()));
  }

  private <Q, R> R read(MethodDescriptor<Q, R> method, Q request) {
    return caller.idempotent(method, request, Duration.ZERO);
  }

  private <Q, R> R change(MethodDescriptor<Q, R> method, Q request) {
    return caller.atMostOnce(method, request, Duration.ZERO);
  }
}
