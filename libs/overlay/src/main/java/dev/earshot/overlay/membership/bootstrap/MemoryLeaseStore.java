package dev.earshot.overlay.membership.bootstrap;

import dev.earshot.wire.common.Seat;
import dev.earshot.wire.common.SpaceId;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.TreeMap;
import java.util.TreeSet;

/** Leases in memory, for the simulator and tests. Not thread-safe. */
public final class MemoryLeaseStore implements LeaseStore {
  private static final Comparator<Place> BY_POSITION =
      Comparator.comparing(Place::position, Long::compareUnsigned).thenComparing(Place::peerId);

  private record Holder(SpaceId space, String peerId) {}

  private record Place(long position, String peerId) {}

  private record Lease(SpaceId space, Seat seat, long expiresAtMillis, long serial) {
    String peerId() {
      return seat.getPeer().getId();
    }

    Place place() {
      return new Place(seat.getPosition(), peerId());
    }
  }

  private final Map<Holder, Lease> byHolder = new HashMap<>();
  private final Map<SpaceId, NavigableMap<Place, Seat>> byPosition = new HashMap<>();
  private final NavigableSet<Lease> byExpiry =
      new TreeSet<>(
          Comparator.comparingLong(Lease::expiresAtMillis).thenComparingLong(Lease::serial));
  private long nextSerial;

  @Override
  public void put(SpaceId space, Seat seat, long expiresAtMillis) {
    var lease = new Lease(space, seat, expiresAtMillis, nextSerial++);
    remove(space, lease.peerId());
    byHolder.put(new Holder(space, lease.peerId()), lease);
    byPosition
        .computeIfAbsent(space, unused -> new TreeMap<>(BY_POSITION))
        .put(lease.place(), seat);
    byExpiry.add(lease);
  }

  @Override
  public boolean contains(SpaceId space, String peerId) {
    return byHolder.containsKey(new Holder(space, peerId));
  }

  @Override
  public List<Seat> range(SpaceId space, long first, long last, String exceptPeerId, int limit) {
    List<Seat> found = new ArrayList<>();
    for (Seat seat : seats(space).tailMap(new Place(first, ""), true).values()) {
      if (found.size() == limit || Long.compareUnsigned(seat.getPosition(), last) > 0) {
        break;
      }
      if (!seat.getPeer().getId().equals(exceptPeerId)) {
        found.add(seat);
      }
    }
    return found;
  }

  @Override
  public void remove(SpaceId space, String peerId) {
    Lease lease = byHolder.remove(new Holder(space, peerId));
    if (lease == null) {
      return;
    }
    byExpiry.remove(lease);
    NavigableMap<Place, Seat> seats = seats(space);
    seats.remove(lease.place());
    if (seats.isEmpty()) {
      byPosition.remove(space);
    }
  }

  @Override
  public void removeIfSeated(SpaceId space, Seat seat) {
    String peerId = seat.getPeer().getId();
    if (seats(space).containsKey(new Place(seat.getPosition(), peerId))) {
      remove(space, peerId);
    }
  }

  @Override
  public void removeAt(SpaceId space, long position) {
    for (Seat seat : range(space, position, position, "", Integer.MAX_VALUE)) {
      remove(space, seat.getPeer().getId());
    }
  }

  @Override
  public void removeExpired(long millis) {
    while (!byExpiry.isEmpty() && byExpiry.first().expiresAtMillis() <= millis) {
      Lease oldest = byExpiry.first();
      remove(oldest.space(), oldest.peerId());
    }
  }

  @Override
  public long size() {
    return byHolder.size();
  }

  private NavigableMap<Place, Seat> seats(SpaceId space) {
    NavigableMap<Place, Seat> seats = byPosition.get(space);
    return seats == null ? new TreeMap<>(BY_POSITION) : seats;
  }
}
