-- One row.
CREATE TABLE cache (
  -- What all entries count toward the size cap, waiting ones included.
  used_bytes BIGINT NOT NULL,
  -- Gives a space its epoch before it has a log.
  epoch_seed BIGINT NOT NULL
);
INSERT INTO cache VALUES (0, random());

CREATE TABLE log (
  id          INTEGER PRIMARY KEY,
  space       TEXT   NOT NULL,
  incarnation BIGINT NOT NULL,
  epoch       BIGINT NOT NULL,
  head        BIGINT NOT NULL,
  written_at  BIGINT NOT NULL,
  UNIQUE (space, incarnation)
);

-- The message comes last in both tables, so that reading the other columns never loads it.
CREATE TABLE entry (
  log         BIGINT NOT NULL,
  log_offset  BIGINT NOT NULL,
  message_id  BLOB   NOT NULL,
  charge      BIGINT NOT NULL,
  expires_at  BIGINT NOT NULL,
  valid_until BIGINT,
  message     BLOB   NOT NULL
);
CREATE INDEX entry_by_offset ON entry (log, log_offset, expires_at);
CREATE UNIQUE INDEX entry_by_id ON entry (log, message_id);
CREATE INDEX entry_by_expiry ON entry (expires_at);

CREATE TABLE waiting (
  arrival       INTEGER PRIMARY KEY,
  log           BIGINT NOT NULL,
  message_id    BLOB   NOT NULL,
  due_at        BIGINT NOT NULL,
  retain_millis BIGINT NOT NULL,
  ttl_millis    BIGINT,
  message       BLOB   NOT NULL
);
CREATE UNIQUE INDEX waiting_by_id ON waiting (log, message_id);
CREATE INDEX waiting_by_due ON waiting (due_at, arrival);
CREATE INDEX waiting_by_log ON waiting (log, due_at);
