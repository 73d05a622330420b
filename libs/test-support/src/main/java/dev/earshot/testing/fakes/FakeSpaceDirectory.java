package dev.earshot.testing.fakes;

import static dev.earshot.testing.fakes.LoopbackServer.answer;

import dev.earshot.model.Refusal;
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
import dev.earshot.v1.Space;
import dev.earshot.v1.SpaceServiceGrpc;
import dev.earshot.v1.UpdateSpaceRequest;
import dev.earshot.v1.UpdateSpaceResponse;
import dev.earshot.wire.directory.Catalogue;
import dev.earshot.wire.directory.DirectoryServiceGrpc;
import dev.earshot.wire.directory.FollowRequest;
import dev.earshot.wire.directory.FollowResponse;
import dev.earshot.wire.directory.WithdrawRequest;
import dev.earshot.wire.directory.WithdrawResponse;
import io.grpc.BindableService;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** A directory for one peer. Unlike the real one, it does not wait for a change to be applied. */
public final class FakeSpaceDirectory extends SpaceServiceGrpc.SpaceServiceImplBase {
  private final Map<String, Space> spaces = new TreeMap<>();
  private long version;
  private FollowRequest report = FollowRequest.getDefaultInstance();
  private @Nullable StreamObserver<FollowResponse> follower;

  public FakeSpaceDirectory() {
    spaces.put("default", Space.newBuilder().setName("default").setTopology("hypercube").build());
  }

  public synchronized boolean isApplied() {
    return report.getAppliedVersion().equals(Long.toString(version));
  }

  public synchronized List<String> reportedSpaces() {
    return report.getSpacesList();
  }

  @Override
  public synchronized void createSpace(
      CreateSpaceRequest request, StreamObserver<CreateSpaceResponse> response) {
    answer(
        response,
        () -> {
          Space space = request.getSpace();
          if (spaces.containsKey(space.getName())) {
            throw new Refusal(Refusal.Kind.ALREADY_EXISTS, "space exists");
          }
          Space created =
              put(space.toBuilder().setTopology("hypercube").setIncarnation(version + 1));
          return CreateSpaceResponse.newBuilder().setSpace(created).build();
        });
  }

  @Override
  public synchronized void getSpace(
      GetSpaceRequest request, StreamObserver<GetSpaceResponse> response) {
    answer(response, () -> GetSpaceResponse.newBuilder().setSpace(get(request.getName())).build());
  }

  @Override
  public synchronized void listSpaces(
      ListSpacesRequest request, StreamObserver<ListSpacesResponse> response) {
    String group = request.getGroup();
    List<Space> found =
        where(
            space ->
                request.getRecursive()
                    ? space.getGroup().startsWith(group)
                    : space.getGroup().equals(group));
    answer(response, () -> ListSpacesResponse.newBuilder().addAllSpaces(found).build());
  }

  @Override
  public synchronized void searchSpaces(
      SearchSpacesRequest request, StreamObserver<SearchSpacesResponse> response) {
    List<Space> found = where(space -> space.getKeywordsList().contains(request.getText()));
    answer(response, () -> SearchSpacesResponse.newBuilder().addAllSpaces(found).build());
  }

  @Override
  public synchronized void updateSpace(
      UpdateSpaceRequest request, StreamObserver<UpdateSpaceResponse> response) {
    answer(
        response,
        () -> {
          Space change = request.getSpace();
          Space.Builder space = get(change.getName()).toBuilder();
          if (change.getRevision() != 0 && change.getRevision() != space.getRevision()) {
            throw new Refusal(Refusal.Kind.CONFLICT, "space has changed");
          }
          request.getUpdateMask().getPathsList().stream()
              .map(Space.getDescriptor()::findFieldByName)
              .forEach(field -> space.setField(field, change.getField(field)));
          return UpdateSpaceResponse.newBuilder().setSpace(put(space)).build();
        });
  }

  @Override
  public synchronized void deleteSpace(
      DeleteSpaceRequest request, StreamObserver<DeleteSpaceResponse> response) {
    answer(
        response,
        () -> {
          spaces.remove(get(request.getName()).getName());
          changed();
          return DeleteSpaceResponse.getDefaultInstance();
        });
  }

  @Override
  public synchronized void listPeers(
      ListPeersRequest request, StreamObserver<ListPeersResponse> response) {
    ListPeersResponse.Builder peers = ListPeersResponse.newBuilder();
    if (report.getSpacesList().contains(request.getSpace())) {
      peers.addPeers(report.getPeer());
    }
    answer(response, peers::build);
  }

  public BindableService following() {
    return new DirectoryServiceGrpc.DirectoryServiceImplBase() {
      @Override
      public void follow(FollowRequest request, StreamObserver<FollowResponse> response) {
        ((ServerCallStreamObserver<FollowResponse>) response).setOnCancelHandler(() -> {});
        followed(request, response);
      }

      @Override
      public void withdraw(WithdrawRequest request, StreamObserver<WithdrawResponse> response) {
        answer(response, WithdrawResponse::getDefaultInstance);
      }
    };
  }

  private synchronized void followed(
      FollowRequest request, StreamObserver<FollowResponse> response) {
    if (request.getSequence() < report.getSequence()) {
      answer(response, FollowResponse::getDefaultInstance);
      return;
    }
    sendCatalogue();
    report = request;
    follower = response;
    if (!request.getKnownVersion().equals(Long.toString(version))) {
      sendCatalogue();
    }
  }

  private void sendCatalogue() {
    if (follower != null) {
      var catalogue =
          Catalogue.newBuilder().setVersion(Long.toString(version)).addAllSpaces(spaces.values());
      answer(follower, () -> FollowResponse.newBuilder().setCatalogue(catalogue).build());
      follower = null;
    }
  }

  private void changed() {
    version++;
    sendCatalogue();
  }

  private Space put(Space.Builder space) {
    spaces.put(space.getName(), space.setRevision(space.getRevision() + 1).build());
    changed();
    return space.build();
  }

  private Space get(String name) {
    Space space = spaces.get(name);
    if (space == null) {
      throw new Refusal(Refusal.Kind.NOT_FOUND, "there is no space " + name);
    }
    return space;
  }

  private List<Space> where(Predicate<Space> test) {
    return spaces.values().stream().filter(test).toList();
  }
}
