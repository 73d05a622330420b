-- One row. Each later script starts by setting the format to its own number, and the release.
CREATE TABLE store (service TEXT NOT NULL, format INTEGER NOT NULL, written_by TEXT NOT NULL);
INSERT INTO store VALUES ('space-directory', 1, '${release}');

-- One row. `changes` orders the versions; `stamp` is random for each, so that none ever repeats.
CREATE TABLE catalogue (
  changes BIGINT NOT NULL,
  stamp   BIGINT NOT NULL,
  -- The sum of the spaces' checksums, which shows a row that is missing.
  digest  BIGINT NOT NULL
);
INSERT INTO catalogue VALUES (0, ${random}, 0);

-- `default` has a row only once it has been changed.
CREATE TABLE space (
  name       ${text} NOT NULL PRIMARY KEY,
  -- An earshot.v1.Space.
  definition ${bytes} NOT NULL,
  checksum   BIGINT NOT NULL
);

-- The last two tables are how replicas tell each other of their peers. They fill again by themselves.
CREATE TABLE replica (
  id      BIGINT NOT NULL PRIMARY KEY,
  seen_at BIGINT NOT NULL,
  -- Of the catalogue that it serves.
  changes BIGINT NOT NULL
);

CREATE TABLE follower (
  peer_id  ${bytes} NOT NULL PRIMARY KEY,
  replica  BIGINT NOT NULL,
  sequence BIGINT NOT NULL,
  -- The changes of the catalogue that the peer has applied.
  applied  BIGINT NOT NULL,
  checksum BIGINT NOT NULL,
  -- An earshot.directory.v1.FollowRequest.
  report   ${bytes} NOT NULL
);
