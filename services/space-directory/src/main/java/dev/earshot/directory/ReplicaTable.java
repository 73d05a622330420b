package dev.earshot.directory;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.earshot.kit.store.RowChecksum;
import dev.earshot.kit.store.SqlExecutor;
import dev.earshot.wire.directory.FollowRequest;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Collection;
import java.util.List;

/**
 * The SQL tables in which each replica records its heartbeat and its followers, for the other
 * replicas to read. An instance serves one replica for one transaction.
 */
record ReplicaTable(SqlExecutor sql, long self, long nowMillis) {
  /** A replica that is silent for this long is considered dead. Its peers have had time to move. */
  static final long LIVE_MILLIS = 5_000;

  /** A dead replica's peers that have not called another are still waited for, up to this age. */
  static final long STRANDED_MILLIS = 10_000;

  /**
   * If no replica has written for this long, the database was down, and that time is not counted.
   */
  private static final long OUTAGE_MILLIS = 3_000;

  private static final long FORGET_MILLIS = 60_000;

  /** Records this replica's heartbeat and the version that it serves. False if it had no row. */
  boolean beat(long changes) {
    long silence = nowMillis - sql.number("SELECT coalesce(max(seen_at), 0) FROM replica");
    if (silence > OUTAGE_MILLIS || silence < 0) {
      sql.update("UPDATE replica SET seen_at = seen_at + ?", silence);
    }
    if (sql.update("DELETE FROM replica WHERE seen_at < ?", nowMillis - FORGET_MILLIS) > 0) {
      sql.update("DELETE FROM follower WHERE replica NOT IN (SELECT id FROM replica)");
    }
    if (sql.update(
            "UPDATE replica SET seen_at = ?, changes = ? WHERE id = ?", nowMillis, changes, self)
        > 0) {
      return true;
    }
    sql.update(
        "INSERT INTO replica (id, seen_at, changes) VALUES (?, ?, ?)", self, nowMillis, changes);
    return false;
  }

  /** Makes changes stop waiting for this replica. They still wait for its peers to call another. */
  int retire() {
    return sql.update("UPDATE replica SET changes = ? WHERE id = ?", Long.MAX_VALUE, self);
  }

  /** A peer belongs to the replica that has its newest call. */
  void put(Collection<FollowRequest> reports) {
    sql.updateEach(
        """
        INSERT INTO follower (peer_id, replica, sequence, applied, checksum, report)
        VALUES (?, ?, ?, ?, ?, ?)
        ON CONFLICT (peer_id) DO UPDATE SET replica = excluded.replica, sequence = excluded.sequence,
          applied = excluded.applied, checksum = excluded.checksum, report = excluded.report
        WHERE follower.sequence <= excluded.sequence
        """,
        reports,
        report -> {
          byte[] bytes = report.toByteArray();
          long applied = SpaceCatalogueSnapshot.changesOf(report.getAppliedVersion());
          return List.of(
              report.getPeer().getId().getBytes(UTF_8),
              self,
              report.getSequence(),
              applied,
              RowChecksum.of(applied, bytes),
              bytes);
        });
  }

  void remove(Collection<String> peerIds) {
    sql.updateEach(
        "DELETE FROM follower WHERE peer_id = ? AND replica = ?",
        peerIds,
        id -> List.of(id.getBytes(UTF_8), self));
  }

  void removeAll() {
    sql.update("DELETE FROM follower WHERE replica = ?", self);
  }

  /** The highest count of changes that all live replicas serve and all peers have applied. */
  long appliedByAll() {
    return sql.number(
        """
        SELECT min(changes) FROM (
          SELECT changes FROM replica WHERE seen_at > ?
          UNION ALL
          SELECT applied FROM follower JOIN replica ON replica.id = follower.replica WHERE seen_at > ?
        ) AS everyone
        """,
        nowMillis - LIVE_MILLIS,
        nowMillis - STRANDED_MILLIS);
  }

  List<FollowRequest> reports() {
    return sql.list(
        """
        SELECT applied, checksum, report FROM follower JOIN replica ON replica.id = follower.replica
        WHERE seen_at > ?
        """,
        this::read,
        nowMillis - LIVE_MILLIS);
  }

  private FollowRequest read(ResultSet row) throws SQLException {
    byte[] report = row.getBytes(3);
    if (row.getLong(2) != RowChecksum.of(row.getLong(1), report)) {
      throw sql.damaged("a peer's report was changed");
    }
    return sql.parse(FollowRequest.parser(), report);
  }
}
