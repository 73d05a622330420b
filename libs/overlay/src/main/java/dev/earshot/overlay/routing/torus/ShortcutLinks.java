package dev.earshot.overlay.routing.torus;

import dev.earshot.overlay.routing.steering.RoutingStructureContext;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.torus.Place;
import dev.earshot.wire.torus.TorusFrame;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Long-range links to random parts of the surface. A peer's backbone neighbours are unrelated to
 * its address, so they serve as shortcuts that need no extra connection. Each announces its largest
 * extent.
 */
final class ShortcutLinks {
  private final RoutingStructureContext context;
  private final int wanted;
  private final Map<String, TorusPositionRef> known = new LinkedHashMap<>();
  private Place announced = Place.getDefaultInstance();
  private Set<String> told = Set.of();

  ShortcutLinks(RoutingStructureContext context, int wanted) {
    this.context = context;
    this.wanted = wanted;
  }

  /** The largest extents that are one hop away. */
  List<TorusPositionRef> best() {
    return known.values().stream()
        .filter(ref -> context.isUp(ref.peer().getId()))
        .sorted(Comparator.comparingInt(ref -> ref.extent().depth()))
        .limit(wanted)
        .toList();
  }

  void learn(TorusPositionRef ref) {
    known.put(ref.peer().getId(), ref);
  }

  void forget(String peerId) {
    known.remove(peerId);
  }

  /**
   * Announces this peer's largest extent to the backbone neighbours that have not heard it.
   *
   * @param managers this peer's managers, the largest extent first
   */
  void announce(List<LocalTorusPosition> managers) {
    known.keySet().removeIf(peerId -> !context.isUp(peerId));
    // The root's extent is the whole surface, and would attract every route.
    Place largest =
        managers.stream()
            .filter(manager -> !manager.root)
            .findFirst()
            .map(manager -> manager.asRef().toWire())
            .orElse(Place.getDefaultInstance());
    boolean changed = !largest.equals(announced);
    if (wanted == 0 || (!changed && !largest.hasPeer())) {
      return;
    }
    Set<String> contacts = new HashSet<>();
    for (Peer contact : context.contacts()) {
      contacts.add(contact.getId());
      if (changed || !told.contains(contact.getId())) {
        context.hint(contact, TorusFrame.newBuilder().setShortcut(largest).build());
      }
    }
    announced = largest;
    told = contacts;
  }
}
