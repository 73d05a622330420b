package dev.earshot.peer.opax;

import com.google.protobuf.FieldMask;
import dev.earshot.model.Refusal;
import dev.earshot.model.SpaceNameValidator;
import dev.earshot.model.SpaceUri;
import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.overlay.retained.LogPage;
import dev.earshot.runtime.access.AccessControl;
import dev.earshot.runtime.access.Caller;
import dev.earshot.runtime.api.MessagingApi;
import dev.earshot.runtime.api.ResponseStream;
import dev.earshot.runtime.api.SpaceDirectoryApi;
import dev.earshot.runtime.space.SpaceManager;
import dev.earshot.v1.Event;
import dev.earshot.v1.GetSpaceRequest;
import dev.earshot.v1.GetSpaceResponse;
import dev.earshot.v1.ListPeersRequest;
import dev.earshot.v1.ListPeersResponse;
import dev.earshot.v1.ListSpacesRequest;
import dev.earshot.v1.ListSpacesResponse;
import dev.earshot.v1.Message;
import dev.earshot.v1.PublishRequest;
import dev.earshot.v1.PublishResponse;
import dev.earshot.v1.SearchSpacesRequest;
import dev.earshot.v1.SearchSpacesResponse;
import dev.earshot.v1.Space;
import dev.earshot.v1.SubscribeRequest;
import dev.earshot.v1.UpdateSpaceRequest;
import dev.earshot.v1.UpdateSpaceResponse;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * Makes one OPAX client's calls to the API that gRPC and HTTP use too, so that they pass the same
 * checks.
 */
record MessagingApiCaller(
    Caller caller,
    AccessControl access,
    SpaceManager spaces,
    MessagingApi messaging,
    SpaceDirectoryApi directory) {
  /** The name of the space with this URI. Throws a refusal if there is none. */
  String nameOf(String uri) {
    String canonical = SpaceUri.canonical(uri);
    if (SpaceUri.isInternal(canonical)) {
      throw Refusal.invalid("this message must name a space, and not the internal one");
    }
    Optional<String> name = SpaceUri.nameIn(canonical);
    name.ifPresent(SpaceNameValidator::check);
    return name.orElseGet(() -> ownerOf(canonical));
  }

  /** To a caller without a grant, a URI that is taken looks like one that is not. */
  private String ownerOf(String uri) {
    Optional<Space> owner = spaces.withUri(uri).flatMap(space -> access.shown(caller, space));
    if (owner.isEmpty()) {
      access.checkRead(caller, uri);
      throw new Refusal(
          Refusal.Kind.NOT_FOUND,
          "no space has the URI " + uri + "; each also answers to opax://earshot/NAME");
    }
    return owner.get().getName();
  }

  /** Throws a refusal unless the client is an admin, or has a grant in some space. */
  void checkAnyAccess() {
    access.checkAnyAccess(caller);
  }

  /** Calls {@code end} when the client's certificate expires. Run the result to stop watching. */
  Runnable watch(Consumer<Refusal> end) {
    return messaging.watch(caller, end);
  }

  void publish(String space, Message xml, ReplyCallback<PublishResponse> reply) {
    messaging.publishWellFormed(
        caller, PublishRequest.newBuilder().setSpace(space).setMessage(xml).build(), reply);
  }

  void subscribe(String space, String name, ResponseStream<Event> stream) {
    messaging.subscribe(
        caller, SubscribeRequest.newBuilder().setSpace(space).setName(name).build(), stream);
  }

  void readLog(String space, long after, ReplyCallback<LogPage> reply) {
    messaging.readLog(caller, space, after, reply);
  }

  void configure(
      String space, Map<String, String> properties, ReplyCallback<UpdateSpaceResponse> reply) {
    directory.update(
        caller,
        UpdateSpaceRequest.newBuilder()
            .setSpace(Space.newBuilder().setName(space).putAllProperties(properties))
            .setUpdateMask(FieldMask.newBuilder().addPaths("properties"))
            .build(),
        reply);
  }

  void get(String space, ReplyCallback<GetSpaceResponse> reply) {
    directory.get(caller, GetSpaceRequest.newBuilder().setName(space).build(), reply);
  }

  void list(String group, ReplyCallback<ListSpacesResponse> reply) {
    directory.list(
        caller, ListSpacesRequest.newBuilder().setGroup(group).setRecursive(true).build(), reply);
  }

  void search(String words, ReplyCallback<SearchSpacesResponse> reply) {
    directory.search(caller, SearchSpacesRequest.newBuilder().setText(words).build(), reply);
  }

  void peers(String space, ReplyCallback<ListPeersResponse> reply) {
    directory.peers(caller, ListPeersRequest.newBuilder().setSpace(space).build(), reply);
  }
}
