package dev.earshot.peer.opax;

import dev.earshot.model.SpaceUri;
import dev.earshot.peer.opax.wire.MessageBody;
import dev.earshot.peer.opax.wire.OpaxUris;
import dev.earshot.peer.opax.wire.Rejection;
import dev.earshot.peer.opax.wire.RejectionReason;
import dev.earshot.v1.PeerInfo;
import dev.earshot.v1.Space;
import java.util.List;

/** Answers one Directory message (OPAX's appendix D) from the space directory. */
record DirectoryRequestHandler(
    MessagingApiCaller api, MessageBody.Directory request, PendingRequest pending) {
  private static final String TOPOLOGY = "urn:earshot:topology:";

  void start() {
    if (!request.reference().isEmpty()) {
      throw new Rejection(
          RejectionReason.UNSUPPORTED,
          "a reference-message marks a reply, and this peer asked nothing");
    }
    switch (request.type()) {
      case OpaxUris.GET_SPACES ->
          api.list(itemOr(""), pending.then(found -> answerWith(found.getSpacesList())));
      case OpaxUris.SEARCH_SPACES ->
          api.search(
              String.join(" ", request.items()),
              pending.then(found -> answerWith(found.getSpacesList())));
      case OpaxUris.GET_PEERS ->
          api.peers(
              space(),
              pending.then(
                  found ->
                      answer(found.getPeersList().stream().map(PeerInfo::getAddress).toList())));
      case OpaxUris.GET_TOPMGR ->
          api.get(
              space(),
              pending.then(found -> answer(List.of(TOPOLOGY + found.getSpace().getTopology()))));
      default ->
          throw new Rejection(
              RejectionReason.UNSUPPORTED,
              "the type of a Directory is %s, or the same with search-spaces, get-peers or get-topmgr"
                  .formatted(OpaxUris.GET_SPACES));
    }
  }

  private String space() {
    String uri = itemOr(pending.space());
    if (SpaceUri.isInternal(SpaceUri.canonical(uri))) {
      throw new Rejection(
          RejectionReason.INVALID,
          "say which space is meant: <Item data=\"opax://earshot/default\"/>");
    }
    return api.nameOf(uri);
  }

  private String itemOr(String otherwise) {
    if (request.items().size() > 1) {
      throw new Rejection(RejectionReason.INVALID, "this type of Directory takes one Item at most");
    }
    return request.items().isEmpty() ? otherwise : request.items().get(0);
  }

  private void answerWith(List<Space> spaces) {
    answer(spaces.stream().map(SpaceUri::of).toList());
  }

  private void answer(List<String> items) {
    pending.endWith(new MessageBody.Directory(request.type(), pending.uuid(), items));
  }
}
