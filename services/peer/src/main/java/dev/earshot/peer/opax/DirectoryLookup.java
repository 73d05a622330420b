package dev.earshot.peer.opax;

import dev.earshot.model.SpaceUri;
import dev.earshot.peer.opax.wire.Body;
import dev.earshot.peer.opax.wire.Reason;
import dev.earshot.peer.opax.wire.Rejection;
import dev.earshot.peer.opax.wire.Uris;
import dev.earshot.v1.PeerInfo;
import dev.earshot.v1.Space;
import java.util.List;

/** Answers one Directory message (OPAX's appendix D) from the space directory. */
record DirectoryLookup(Gateway gateway, Body.Directory request, Exchange exchange) {
  private static final String TOPOLOGY = "urn:earshot:topology:";

  void start() {
    if (!request.reference().isEmpty()) {
      throw new Rejection(
          Reason.UNSUPPORTED, "a reference-message marks a reply, and this peer asked nothing");
    }
    switch (request.type()) {
      case Uris.GET_SPACES ->
          gateway.list(itemOr(""), exchange.then(found -> answerWith(found.getSpacesList())));
      case Uris.SEARCH_SPACES ->
          gateway.search(
              String.join(" ", request.items()),
              exchange.then(found -> answerWith(found.getSpacesList())));
      case Uris.GET_PEERS ->
          gateway.peers(
              space(),
              exchange.then(
                  found ->
                      answer(found.getPeersList().stream().map(PeerInfo::getAddress).toList())));
      case Uris.GET_TOPMGR ->
          gateway.get(
              space(),
              exchange.then(found -> answer(List.of(TOPOLOGY + found.getSpace().getTopology()))));
      default ->
          throw new Rejection(
              Reason.UNSUPPORTED,
              "the type of a Directory is %s, or the same with search-spaces, get-peers or get-topmgr"
                  .formatted(Uris.GET_SPACES));
    }
  }

  private String space() {
    String uri = itemOr(exchange.space());
    if (SpaceUri.isInternal(SpaceUri.canonical(uri))) {
      throw new Rejection(
          Reason.INVALID, "say which space is meant: <Item data=\"opax://earshot/default\"/>");
    }
    return gateway.nameOf(uri);
  }

  private String itemOr(String otherwise) {
    if (request.items().size() > 1) {
      throw new Rejection(Reason.INVALID, "this type of Directory takes one Item at most");
    }
    return request.items().isEmpty() ? otherwise : request.items().get(0);
  }

  private void answerWith(List<Space> spaces) {
    answer(spaces.stream().map(SpaceUri::of).toList());
  }

  private void answer(List<String> items) {
    exchange.endWith(new Body.Directory(request.type(), exchange.uuid(), items));
  }
}
