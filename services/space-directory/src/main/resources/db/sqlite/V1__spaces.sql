-- One row. `changes` orders the versions; `stamp` is random for each, so that none ever repeats.
CREATE TABLE catalogue (
  changes BIGINT NOT NULL,
  stamp   BIGINT NOT NULL
);
INSERT INTO catalogue VALUES (0, random());

-- `default` has a row only once it has been changed.
CREATE TABLE space (
  name       TEXT NOT NULL PRIMARY KEY,
  -- An earshot.v1.Space.
  definition BLOB NOT NULL
);
