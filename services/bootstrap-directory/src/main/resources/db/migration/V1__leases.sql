-- One row. Each later script starts by setting the format to its own number, and the release.
CREATE TABLE store (service TEXT NOT NULL, format INTEGER NOT NULL, written_by TEXT NOT NULL);
INSERT INTO store VALUES ('bootstrap-directory', 1, '${release}');

CREATE TABLE lease (
  space       ${text} NOT NULL,
  incarnation BIGINT NOT NULL,
  peer_id     ${text} NOT NULL,
  -- The position with its top bit flipped, so that signed order is the positions' unsigned order.
  place       BIGINT NOT NULL,
  -- An earshot.common.v1.Seat.
  seat        ${bytes} NOT NULL,
  checksum    BIGINT NOT NULL,
  expires_at  BIGINT NOT NULL,
  -- With the peer first, so that no query by place can settle for this index.
  PRIMARY KEY (peer_id, space, incarnation)
);
CREATE INDEX lease_by_place ON lease (space, incarnation, place, peer_id);
CREATE INDEX lease_by_expiry ON lease (expires_at);

-- One row, which spares each request a count of the table, and shows a row that is missing.
CREATE TABLE tally (leases BIGINT NOT NULL);
INSERT INTO tally VALUES (0);
