package dev.earshot.bootstrap;

import dev.earshot.kit.store.RowChecksum;
import dev.earshot.kit.store.SqlExecutor;
import dev.earshot.overlay.membership.bootstrap.LeaseStore;
import dev.earshot.wire.common.Seat;
import dev.earshot.wire.common.SpaceId;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;

/** Leases in the table {@code lease}, within whatever transaction the connection has open. */
record SqlLeaseStore(SqlExecutor sql) implements LeaseStore {
  @Override
  public void put(SpaceId space, Seat seat, long expiresAtMillis) {
    byte[] bytes = seat.toByteArray();
    long place = place(seat.getPosition());
    Object[] columns = {
      place,
      bytes,
      checksum(space, place, bytes),
      expiresAtMillis,
      space.getName(),
      space.getIncarnation(),
      seat.getPeer().getId()
    };
    int renewed =
        sql.update(
            """
            UPDATE lease SET place = ?, seat = ?, checksum = ?, expires_at = ?
            WHERE space = ? AND incarnation = ? AND peer_id = ?
            """,
            columns);
    if (renewed == 0) {
      count(
          sql.update(
              """
              INSERT INTO lease (place, seat, checksum, expires_at, space, incarnation, peer_id)
              VALUES (?, ?, ?, ?, ?, ?, ?)
              """,
              columns));
    }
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
        SELECT place, seat, checksum FROM lease
        WHERE space = ? AND incarnation = ? AND place BETWEEN ? AND ? AND peer_id <> ?
        ORDER BY place, peer_id LIMIT ?
        """,
        row -> seatOf(space, row),
        space.getName(),
        space.getIncarnation(),
        place(first),
        place(last),
        exceptPeerId,
        limit);
  }

  @Override
  public void remove(SpaceId space, String peerId) {
    delete(
        "DELETE FROM lease WHERE space = ? AND incarnation = ? AND peer_id = ?",
        space.getName(),
        space.getIncarnation(),
        peerId);
  }

  @Override
  public void removeIfSeated(SpaceId space, Seat seat) {
    delete(
        "DELETE FROM lease WHERE space = ? AND incarnation = ? AND peer_id = ? AND place = ?",
        space.getName(),
        space.getIncarnation(),
        seat.getPeer().getId(),
        place(seat.getPosition()));
  }

  @Override
  public void removeAt(SpaceId space, long position) {
    delete(
        "DELETE FROM lease WHERE space = ? AND incarnation = ? AND place = ?",
        space.getName(),
        space.getIncarnation(),
        place(position));
  }

  @Override
  public void removeExpired(long millis) {
    delete("DELETE FROM lease WHERE expires_at <= ?", millis);
  }

  @Override
  public long size() {
    return sql.number("SELECT leases FROM tally");
  }

  /** Caps all expiry times, which damage or a clock set back may have left too far ahead. */
  void endAllBy(long millis) {
    sql.update("UPDATE lease SET expires_at = ? WHERE expires_at > ?", millis, millis);
  }

  /** Counts the leases, and reports any that are missing. Their peers restore them by renewing. */
  long recount() {
    long rows = sql.number("SELECT count(*) FROM lease");
    long expected = size();
    if (rows != expected) {
      sql.reportDamage("it has %d leases, and should have %d".formatted(rows, expected));
      count(rows - expected);
    }
    return rows;
  }

  /** A corrupt lease fails the calls that read it, until it is renewed or expires. */
  private Seat seatOf(SpaceId space, ResultSet row) throws SQLException {
    byte[] bytes = row.getBytes(2);
    if (row.getLong(3) != checksum(space, row.getLong(1), bytes)) {
      throw sql.damaged("a lease in space " + space.getName() + " was changed");
    }
    return sql.parse(Seat.parser(), bytes);
  }

  private void delete(String text, Object... arguments) {
    count(-sql.update(text, arguments));
  }

  private void count(long added) {
    if (added != 0) {
      sql.update("UPDATE tally SET leases = leases + ?", added);
    }
  }

  private static long checksum(SpaceId space, long place, byte[] seat) {
    return RowChecksum.of(space.getName(), space.getIncarnation(), place, seat);
  }

  /** Flips the sign bit, so that SQL's signed order is the unsigned order of positions. */
  private static long place(long position) {
    return position ^ Long.MIN_VALUE;
  }
}
