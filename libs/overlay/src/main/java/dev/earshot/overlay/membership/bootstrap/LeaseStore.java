package dev.earshot.overlay.membership.bootstrap;

import dev.earshot.wire.common.Seat;
import dev.earshot.wire.common.SpaceId;
import java.util.List;

/**
 * Stores leases, one for each peer and space. A lease is on a seat, which is a peer and its
 * position. After a partition, several peers can hold the same position. Positions compare as
 * unsigned numbers, and no operation may scan a whole space.
 */
public interface LeaseStore {
  /** Replaces the peer's lease in this space, if it has one. */
  void put(SpaceId space, Seat seat, long expiresAtMillis);

  boolean contains(SpaceId space, String peerId);

  /** The first seats from {@code first} to {@code last} inclusive, by position and then peer id. */
  List<Seat> range(SpaceId space, long first, long last, String exceptPeerId, int limit);

  void remove(SpaceId space, String peerId);

  /** Removes the seat's peer's lease only if it is on the seat's position. */
  void removeIfSeated(SpaceId space, Seat seat);

  void removeAt(SpaceId space, long position);

  /** Removes the leases of all spaces that expire at or before this time. */
  void removeExpired(long millis);

  /** The number of leases in all spaces. */
  long size();
}
