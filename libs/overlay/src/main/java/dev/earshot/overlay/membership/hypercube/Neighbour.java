package dev.earshot.overlay.membership.hypercube;

import dev.earshot.wire.common.Peer;
import dev.earshot.wire.common.Seat;
import dev.earshot.wire.hypercube.View;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A seat that this peer has a link to, or is dialling. */
final class Neighbour {
  final Seat seat;
  final int dimension;

  /** The last view received. It stays through silence, as a source of other contacts. */
  @Nullable View view;

  /** The link is up, and the view has come since it came up. */
  boolean live;

  /** The view has not yet been searched for nearer contacts. */
  boolean viewIsNew;

  /** How long the seat has been dialled, or silent. */
  int waitingTicks;

  /** This peer had taken it for gone. */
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

  /** What the neighbour covers. Until it has said, nothing but its position. */
  SubCube subCube() {
    return new SubCube(seat.getPosition(), view == null ? 0 : view.getCoverMap());
  }
}
