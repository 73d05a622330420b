package dev.earshot.overlay.routing.torus;

import dev.earshot.overlay.routing.steering.Fingerprint;
import dev.earshot.wire.common.Peer;
import java.util.ArrayList;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One of this peer's addresses, as a node of the ownership tree. Its children are the managers that
 * it has granted extents to, and the cohabitants directly below it.
 *
 * <p>Each grant is the largest extent that holds the child's address and not this one. So grants
 * never overlap, and stay valid for as long as they lie within this position's extent.
 */
final class LocalTorusPosition {
  /** An edge to the parent or a child. Its random number tells it from later edges between them. */
  record Edge(long number, TorusPositionRef other) {}

  final Peer self;
  final Extent address;
  final SortedMap<Extent, Edge> grants = new TreeMap<>();
  final List<Edge> cohabitants = new ArrayList<>();
  final List<TorusPositionRef> neighbours = new ArrayList<>();

  /**
   * The extent that it was granted. It manages all of that but its own grants. For a cohabitant,
   * just its address.
   */
  Extent extent;

  /** 0 for a manager. For a cohabitant, its depth below the manager. */
  int rank;

  @Nullable Edge parent;

  /** Whether it is the root of the tree, and so holds the whole surface. */
  boolean root;

  /** Whether its join is under way, or is held back until its former children have joined. */
  boolean joining;

  LocalTorusPosition(Peer self, Extent address) {
    this.self = self;
    this.address = address;
    this.extent = address;
  }

  boolean isPlaced() {
    return root || parent != null;
  }

  boolean isManager() {
    return isPlaced() && rank == 0;
  }

  TorusPositionRef asRef() {
    return new TorusPositionRef(self, address, extent);
  }

  /** How its children see it. A cohabitant shows its manager's extent, as it is their way there. */
  TorusPositionRef asParent() {
    return rank > 0 && parent != null
        ? new TorusPositionRef(self, address, parent.other().extent())
        : asRef();
  }

  List<Edge> children() {
    return Stream.concat(cohabitants.stream(), grants.values().stream()).toList();
  }

  List<Edge> edges() {
    return Stream.concat(children().stream(), Stream.ofNullable(parent)).toList();
  }

  void dropChild(long edge) {
    grants.values().removeIf(child -> child.number() == edge);
    cohabitants.removeIf(child -> child.number() == edge);
  }

  /** Every position that it keeps a link to. */
  List<TorusPositionRef> linkedPositions() {
    List<TorusPositionRef> linkedPositions = new ArrayList<>(neighbours);
    edges().forEach(edge -> linkedPositions.add(edge.other()));
    return linkedPositions;
  }

  /** The grant that covers the whole of an extent, or null if none does. */
  @Nullable Edge grantOver(Extent other) {
    return other.covers(address) ? null : grants.get(other.apartFrom(address));
  }

  boolean managesPartOf(Extent other) {
    return other.covers(address) || (extent.covers(other) && grantOver(other) == null);
  }

  /** The parts of an extent that others manage. This position must manage some of it. */
  List<Extent> restOf(Extent other) {
    List<Extent> rest = new ArrayList<>(other.minus(extent));
    grants.keySet().stream().filter(other::covers).forEach(rest::add);
    return rest;
  }

  List<Extent> managed() {
    return isManager() ? Extent.difference(List.of(extent), grants.keySet()) : List.of();
  }

  /**
   * Its share of the audit's sum. Extents shrink or ranks grow from parent to child, so if both
   * ends agree on every edge, the edges form a tree and the managed extents tile the surface.
   */
  long balance() {
    long balance = root ? 1 : 0;
    if (parent != null) {
      balance += fingerprint(parent, extent, rank);
    }
    for (Edge child : grants.values()) {
      balance -= fingerprint(child, child.other().extent(), 0);
    }
    for (Edge child : cohabitants) {
      balance -= fingerprint(child, address, rank + 1);
    }
    return balance;
  }

  private static long fingerprint(Edge edge, Extent extent, int rank) {
    return Fingerprint.mix(Fingerprint.mix(Fingerprint.of(extent.digits()), rank), edge.number());
  }
}
