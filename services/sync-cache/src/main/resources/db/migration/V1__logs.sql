-- One row. Each later script starts by setting the format to its own number, and the release.
CREATE TABLE store (service TEXT NOT NULL, format INTEGER NOT NULL, written_by TEXT NOT NULL);
INSERT INTO store VALUES ('sync-cache', 1, '${release}');

-- One row.
CREATE TABLE cache (
  -- What all entries count toward the size cap, waiting ones included.
  used_bytes BIGINT NOT NULL,
  -- Gives a space its epoch before it has a log.
  epoch_seed BIGINT NOT NULL,
  -- Set to 1 by whoever restores a backup.
  restored   INTEGER NOT NULL
);
INSERT INTO cache VALUES (0, ${random}, 0);

-- The other tables name a log by its epoch.
CREATE TABLE log (
  epoch       BIGINT NOT NULL PRIMARY KEY,
  space       ${text} NOT NULL,
  incarnation BIGINT NOT NULL,
  head        BIGINT NOT NULL,
  checksum    BIGINT NOT NULL,
  used_bytes  BIGINT NOT NULL,
  written_at  BIGINT NOT NULL,
  UNIQUE (space, incarnation)
);

-- Consecutive entries that expire together. It tells an entry that is missing from one that expired.
CREATE TABLE run (
  log          BIGINT NOT NULL,
  first_offset BIGINT NOT NULL,
  last_offset  BIGINT NOT NULL,
  charge       BIGINT NOT NULL,
  expires_at   BIGINT NOT NULL,
  PRIMARY KEY (log, last_offset)
);
CREATE INDEX run_by_expiry ON run (expires_at);

-- The message comes last, so that reading the other columns never loads it.
CREATE TABLE entry (
  log         BIGINT NOT NULL,
  log_offset  BIGINT NOT NULL,
  -- The log's 8 bytes, then the message's id.
  id_key      ${bytes} NOT NULL,
  expires_at  BIGINT NOT NULL,
  valid_until BIGINT,
  checksum    BIGINT NOT NULL,
  -- An earshot.v1.Message.
  message     ${bytes} NOT NULL,
  PRIMARY KEY (log, log_offset)
);
CREATE INDEX entry_by_id ON entry (id_key);

CREATE TABLE waiting (
  arrival    BIGINT NOT NULL PRIMARY KEY,
  log        BIGINT NOT NULL,
  id_key     ${bytes} NOT NULL,
  due_at     BIGINT NOT NULL,
  charge     BIGINT NOT NULL,
  checksum   BIGINT NOT NULL,
  -- An earshot.cache.v1.AppendRequest with the one entry.
  request    ${bytes} NOT NULL
);
CREATE INDEX waiting_by_id ON waiting (id_key);
CREATE INDEX waiting_by_due ON waiting (due_at, arrival);
CREATE INDEX waiting_by_log ON waiting (log, due_at);

-- Each peer's last append to each space.
CREATE TABLE appender (
  id         BIGINT NOT NULL PRIMARY KEY,
  sequence   BIGINT NOT NULL,
  written_at BIGINT NOT NULL,
  checksum   BIGINT NOT NULL,
  -- An earshot.cache.v1.AppendResponse.
  response   ${bytes} NOT NULL
);
