package dev.earshot.overlay.routing.torus;

import dev.earshot.overlay.routing.MemberDeclaration;
import dev.earshot.wire.common.Peer;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** This peer's positions: one for each distinct address among its members, up to a limit. */
final class LocalTorusPositions {
  static final int MAX_POSITIONS = 32;

  private static final Comparator<LocalTorusPosition> LARGEST_FIRST =
      Comparator.<LocalTorusPosition>comparingInt(it -> it.extent.depth())
          .thenComparingInt(it -> it.rank);

  private final AttributeAddressMapper surface;
  private final Peer self;
  private final Map<Extent, LocalTorusPosition> byAddress = new LinkedHashMap<>();
  private final Map<Extent, Integer> declarations = new HashMap<>();

  /**
   * Addresses past the limit. One position at the all-ones address, which every wave reaches,
   * stands in for them all.
   */
  private final Set<Extent> surplus = new HashSet<>();

  LocalTorusPositions(AttributeAddressMapper surface, Peer self) {
    this.surface = surface;
    this.self = self;
  }

  void add(MemberDeclaration declaration) {
    Extent address = surface.addressOf(declaration.attributes());
    if (declarations.merge(address, 1, Integer::sum) > 1 || byAddress.containsKey(address)) {
      return;
    }
    if (byAddress.size() < MAX_POSITIONS) {
      open(address);
    } else {
      surplus.add(address);
      open(surface.allOnes());
    }
  }

  /** Removes a declaration. Its position stays for now, vacant, because it may have children. */
  void remove(MemberDeclaration declaration) {
    Extent address = surface.addressOf(declaration.attributes());
    if (declarations.computeIfPresent(address, (key, count) -> count > 1 ? count - 1 : null)
        == null) {
      surplus.remove(address);
    }
  }

  boolean isVacant(LocalTorusPosition position) {
    return !position.root
        && !declarations.containsKey(position.address)
        && (surplus.isEmpty() || !position.address.equals(surface.allOnes()));
  }

  LocalTorusPosition open(Extent address) {
    return byAddress.computeIfAbsent(address, key -> new LocalTorusPosition(self, key));
  }

  void close(LocalTorusPosition position) {
    byAddress.remove(position.address);
  }

  @Nullable LocalTorusPosition at(Extent address) {
    return byAddress.get(address);
  }

  List<LocalTorusPosition> all() {
    return List.copyOf(byAddress.values());
  }

  /** The positions that are in the tree: the largest extent first, and then the lowest rank. */
  List<LocalTorusPosition> placed() {
    return byAddress.values().stream()
        .filter(LocalTorusPosition::isPlaced)
        .sorted(LARGEST_FIRST)
        .toList();
  }

  /** The managers among {@link #placed}, in the same order. */
  List<LocalTorusPosition> managers() {
    return placed().stream().filter(LocalTorusPosition::isManager).toList();
  }

  /** The manager with the smallest extent that covers this one. */
  @Nullable LocalTorusPosition closestOver(Extent extent) {
    return byAddress.values().stream()
        .filter(position -> position.isManager() && position.extent.covers(extent))
        .max(LARGEST_FIRST)
        .orElse(null);
  }
}
