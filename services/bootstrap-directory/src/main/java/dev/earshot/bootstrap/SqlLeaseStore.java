package dev.earshot.bootstrap;

import dev.earshot.kit.store.Sql;
import dev.earshot.overlay.bootstrap.LeaseStore;
import dev.earshot.wire.common.Seat;
import dev.earshot.wire.common.SpaceId;
import java.util.List;

/** Leases in the table {@code lease}, within whatever transaction the connection has open. */
record SqlLeaseStore(Sql sql) implements LeaseStore {
  @Override
  public void put(SpaceId space, Seat seat, long expiresAtMillis) {
    sql.update(
        """
        INSERT INTO lease (space, incarnation, peer_id, place, seat, expires_at)
        VALUES (?, ?, ?, ?, ?, ?)
        ON CONFLICT (space, incarnation, peer_id) DO UPDATE
        SET place = excluded.place, seat = excluded.seat, expires_at = excluded.expires_at
        """,
        space.getName(),
        space.getIncarnation(),
        seat.getPeer().getId(),
        place(seat.getPosition()),
        seat.toByteArray(),
        expiresAtMillis);
  }

  @Override
  public boolean contains(SpaceId space, String peerId) {
    return sql.findNumber(
            "SELECT 1 FROM lease WHERE space = ? AND incarnation = ? AND peer_id = ?",
            space.getName(),
            space.getIncarnation(),
            peerId)
        .isPresent();
  }

  @Override
  public List<Seat> range(SpaceId space, long first, long last, String exceptPeerId, int limit) {
    return sql.list(
        """
        SELECT seat FROM lease
        WHERE space = ? AND incarnation = ? AND place BETWEEN ? AND ? AND peer_id <> ?
        ORDER BY place, peer_id LIMIT ?
        """,
        Sql.message(Seat.parser()),
        space.getName(),
        space.getIncarnation(),
        place(first),
        place(last),
        exceptPeerId,
        limit);
  }

  @Override
  public void remove(SpaceId space, String peerId) {
    sql.update(
        "DELETE FROM lease WHERE space = ? AND incarnation = ? AND peer_id = ?",
        space.getName(),
        space.getIncarnation(),
        peerId);
  }

  @Override
  public void removeIfSeated(SpaceId space, Seat seat) {
    sql.update(
        "DELETE FROM lease WHERE space = ? AND incarnation = ? AND peer_id = ? AND place = ?",
        space.getName(),
        space.getIncarnation(),
        seat.getPeer().getId(),
        place(seat.getPosition()));
  }

  @Override
  public void removeAt(SpaceId space, long position) {
    sql.update(
        "DELETE FROM lease WHERE space = ? AND incarnation = ? AND place = ?",
        space.getName(),
        space.getIncarnation(),
        place(position));
  }

  @Override
  public void removeExpired(long millis) {
    sql.update("DELETE FROM lease WHERE expires_at <= ?", millis);
  }

  @Override
  public long size() {
    return sql.number("SELECT leases FROM tally");
  }

  private static long place(long position) {
    return position ^ Long.MIN_VALUE;
  }
}
