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
 * One of this peer's addresses, and its ties. It has its place from a guardian, and is the guardian
 * of its wards: the managers that it has granted extents to, and the cohabitants below it.
 *
 * <p>Each grant is the largest extent that holds the ward's address and not this one. So grants
 * never overlap, and stay valid for as long as they lie within this position's extent.
 */
final class LocalPosition {
  /** A guardian or a ward. Both ends know the number, which no later tie between them has. */
  record Tie(long number, PositionRef other) {}

  final Peer self;
  final Extent address;
  final SortedMap<Extent, Tie> grants = new TreeMap<>();
  final List<Tie> cohabitants = new ArrayList<>();
  final List<PositionRef> neighbours = new ArrayList<>();

  /** What it has been granted, of which it manages all but its grants. A cohabitant's address. */
  Extent extent;

  /** 0 for a manager. For a cohabitant, how far below the manager it hangs. */
  int rank;

  @Nullable Tie guardian;

  /** It holds the whole surface, from nobody. */
  boolean root;

  /** Its JOIN is under way, or must wait for others'. */
  boolean joining;

  LocalPosition(Peer self, Extent address) {
    this.self = self;
    this.address = address;
    this.extent = address;
  }

  boolean isPlaced() {
    return root || guardian != null;
  }

  boolean isManager() {
    return isPlaced() && rank == 0;
  }

  PositionRef asHolder() {
    return new PositionRef(self, address, extent);
  }

  /** To those below it, a cohabitant is the way into its manager's extent. */
  PositionRef asGuardian() {
    return rank > 0 && guardian != null
        ? new PositionRef(self, address, guardian.other().extent())
        : asHolder();
  }

  List<Tie> wards() {
    return Stream.concat(cohabitants.stream(), grants.values().stream()).toList();
  }

  List<Tie> ties() {
    return Stream.concat(wards().stream(), Stream.ofNullable(guardian)).toList();
  }

  void dropWard(long tie) {
    grants.values().removeIf(ward -> ward.number() == tie);
    cohabitants.removeIf(ward -> ward.number() == tie);
  }

  /** Every position that it keeps a link to. */
  List<PositionRef> relations() {
    List<PositionRef> relations = new ArrayList<>(neighbours);
    ties().forEach(tie -> relations.add(tie.other()));
    return relations;
  }

  /** The grant that covers the whole of an extent. */
  @Nullable Tie grantOver(Extent other) {
    return other.covers(address) ? null : grants.get(other.apartFrom(address));
  }

  boolean managesPartOf(Extent other) {
    return other.covers(address) || (extent.covers(other) && grantOver(other) == null);
  }

  /** What others manage of an extent of which this position manages a part. */
  List<Extent> restOf(Extent other) {
    List<Extent> rest = new ArrayList<>(other.minus(extent));
    grants.keySet().stream().filter(other::covers).forEach(rest::add);
    return rest;
  }

  List<Extent> managed() {
    return isManager() ? Extent.difference(List.of(extent), grants.keySet()) : List.of();
  }

  /** Extents shrink and ranks grow from guardian to ward, so ties that all agree form a tree. */
  long balance() {
    long balance = root ? 1 : 0;
    if (guardian != null) {
      balance += fingerprint(guardian, extent, rank);
    }
    for (Tie ward : grants.values()) {
      balance -= fingerprint(ward, ward.other().extent(), 0);
    }
    for (Tie ward : cohabitants) {
      balance -= fingerprint(ward, address, rank + 1);
    }
    return balance;
  }

  private static long fingerprint(Tie tie, Extent extent, int rank) {
    return Fingerprint.mix(Fingerprint.mix(Fingerprint.of(extent.digits()), rank), tie.number());
  }
}
