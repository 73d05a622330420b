package dev.earshot.overlay.membership.hypercube;

import dev.earshot.wire.common.Peer;
import dev.earshot.wire.common.Seat;
import dev.earshot.wire.hypercube.View;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What this peer knows of another that it has a link to, or is dialling. */
final class Neighbour {
  final Seat seat;
  final int dimension;

  /**
   * The last view received. It is kept while the neighbour is silent, as a source of other
   * contacts.
   */
  @Nullable View view;

  /** The link is up, and a view has arrived since it came up. */
  boolean live;

  /** The view has not yet been searched for nearer contacts. */
  boolean viewIsNew;

  /** How long the neighbour has been dialled without an answer, or has been silent. */
  int waitingTicks;

  /** This peer had concluded that the neighbour was gone, and has since heard from it. */
  boolean givenUp;

  Neighbour(Seat seat, int dimension) {
    this.seat = seat;
    this.dimension = dimension;
  }

  Peer peer() {
    return seat.getPeer();
  }

  String id() {
    return seat.getPeer().getId();
  }

  List<Seat> contacts() {
    return view == null ? List.of() : view.getContactsList();
  }

  boolean isSeated() {
    return live && view != null && view.getSeated();
  }

  /** The positions that the neighbour covers. Until its view arrives, only its own. */
  SubCube subCube() {
    return new SubCube(seat.getPosition(), view == null ? 0 : view.getCoverMap());
  }
}
