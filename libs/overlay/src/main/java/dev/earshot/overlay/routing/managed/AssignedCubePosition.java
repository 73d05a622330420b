package dev.earshot.overlay.routing.managed;

import dev.earshot.wire.common.Seat;
import dev.earshot.wire.managed.View;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.OptionalLong;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The position and the views that the managers have assigned to this peer. It outlives rebuilds, so
 * that they move no peer.
 */
final class AssignedCubePosition {
  /** The views by tier, from the lowest tier up for as long as the peer is a delegate. */
  private final NavigableMap<Integer, View> views = new TreeMap<>();

  private @Nullable LayoutTreePartitioner partitioning;
  private OptionalLong position = OptionalLong.empty();

  @Nullable LayoutTreePartitioner partitioning() {
    return partitioning;
  }

  OptionalLong position() {
    return position;
  }

  @Nullable View view(int tier) {
    return views.get(tier);
  }

  /**
   * Adopts a list of managers. Returns whether it differed, so that the views had to be dropped.
   */
  boolean follow(LayoutTreePartitioner latest) {
    boolean drops = !latest.equals(partitioning) && !views.isEmpty();
    partitioning = latest;
    if (drops) {
      views.clear();
    }
    return drops;
  }

  boolean belongsIn(int tier) {
    View below = views.get(tier + 1);
    return partitioning != null
        && tier >= 0
        && (tier == partitioning.lowestTier() || (below != null && below.getDelegate()));
  }

  /** Whether it has a view of every part that it belongs in. */
  boolean isComplete() {
    return !views.isEmpty() && !belongsIn(views.firstKey() - 1);
  }

  /**
   * Takes a view, unless it is stale.
   *
   * @return whether the neighbours have changed for another reason than joins
   */
  boolean adopt(View view) {
    int tier = view.getTier();
    View held = views.get(tier);
    boolean sameEpoch = held != null && held.getStamp().getEpoch() == view.getStamp().getEpoch();
    long heldVersion = held == null ? 0 : held.getStamp().getVersion();
    if (!belongsIn(tier) || (sameEpoch && view.getStamp().getVersion() <= heldVersion)) {
      return false;
    }
    position = OptionalLong.of(view.getPosition());
    views.put(tier, view);
    if (!view.getDelegate()) {
      views.headMap(tier).clear();
    }
    return held != null && (!sameEpoch || view.getShaken() > heldVersion) && differ(held, view);
  }

  /** The neighbours in all the views, by peer id. */
  Map<String, Seat> neighbours() {
    Map<String, Seat> neighbours = new LinkedHashMap<>();
    for (View view : views.values()) {
      view.getNeighboursList().forEach(seat -> neighbours.put(seat.getPeer().getId(), seat));
    }
    return neighbours;
  }

  List<String> neighbourIds(int tier) {
    return views.getOrDefault(tier, View.getDefaultInstance()).getNeighboursList().stream()
        .map(seat -> seat.getPeer().getId())
        .toList();
  }

  private static boolean differ(View one, View other) {
    return one.getDelegate() != other.getDelegate()
        || !new HashSet<>(one.getNeighboursList()).equals(new HashSet<>(other.getNeighboursList()));
  }
}
