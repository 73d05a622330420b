UPDATE store SET format = 2, written_by = '${release}';

-- Says a second time whose log each is, so that its entries are found again if its row is lost.
CREATE TABLE log_owner (
  epoch       BIGINT NOT NULL PRIMARY KEY,
  space       ${text} NOT NULL,
  incarnation BIGINT NOT NULL,
  UNIQUE (space, incarnation)
);
INSERT INTO log_owner SELECT epoch, space, incarnation FROM log;
