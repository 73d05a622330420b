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
final class LocalPositionTable {
  static final int MAX_POSITIONS = 32;

  private static final Comparator<LocalPosition> LARGEST_FIRST =
      Comparator.<LocalPosition>comparingInt(it -> it.extent.depth())
          .thenComparingInt(it -> it.rank);

  private final SurfaceAddressing surface;
  private final Peer self;
  private final Map<Extent, LocalPosition> byAddress = new LinkedHashMap<>();
  private final Map<Extent, Integer> declarations = new HashMap<>();

  /**
   * Addresses past the limit. One position at the all-ones address, which every wave reaches,
   * stands in for them all.
   */
  private final Set<Extent> surplus = new HashSet<>();

  LocalPositionTable(SurfaceAddressing surface, Peer self) {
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

  boolean isVacant(LocalPosition position) {
    return !position.root
        && !declarations.containsKey(position.address)
        && (surplus.isEmpty() || !position.address.equals(surface.allOnes()));
  }

  LocalPosition open(Extent address) {
    return byAddress.computeIfAbsent(address, key -> new LocalPosition(self, key));
  }

  void close(LocalPosition position) {
    byAddress.remove(position.address);
  }

  @Nullable LocalPosition at(Extent address) {
    return byAddress.get(address);
  }

  List<LocalPosition> all() {
    return List.copyOf(byAddress.values());
  }

  /** The positions that are in the tree: the largest extent first, and then the lowest rank. */
  List<LocalPosition> placed() {
    return byAddress.values().stream()
        .filter(LocalPosition::isPlaced)
        .sorted(LARGEST_FIRST)
        .toList();
  }

  /** The managers among {@link #placed}, in the same order. */
  List<LocalPosition> managers() {
    return placed().stream().filter(LocalPosition::isManager).toList();
  }

  /** The manager with the smallest extent that covers this one. */
  @Nullable LocalPosition closestOver(Extent extent) {
    return byAddress.values().stream()
        .filter(position -> position.isManager() && position.extent.covers(extent))
        .max(LARGEST_FIRST)
        .orElse(null);
  }
}
