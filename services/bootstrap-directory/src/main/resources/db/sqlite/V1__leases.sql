CREATE TABLE lease (
  space       TEXT   NOT NULL,
  incarnation BIGINT NOT NULL,
  peer_id     TEXT   NOT NULL,
  -- The position with its top bit flipped, so that signed order is the positions' unsigned order.
  place       BIGINT NOT NULL,
  -- An earshot.common.v1.Seat.
  seat        BLOB   NOT NULL,
  expires_at  BIGINT NOT NULL,
  PRIMARY KEY (space, incarnation, peer_id)
);
CREATE INDEX lease_by_place ON lease (space, incarnation, place, peer_id);
CREATE INDEX lease_by_expiry ON lease (expires_at);

-- One row, which spares each request a count of the table.
CREATE TABLE tally (leases BIGINT NOT NULL);
INSERT INTO tally VALUES (0);
CREATE TRIGGER lease_added AFTER INSERT ON lease BEGIN UPDATE tally SET leases = leases + 1; END;
CREATE TRIGGER lease_ended AFTER DELETE ON lease BEGIN UPDATE tally SET leases = leases - 1; END;
