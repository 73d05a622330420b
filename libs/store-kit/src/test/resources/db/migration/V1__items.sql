-- One row. Each later script starts by setting the format to its own number, and the release.
CREATE TABLE store (service TEXT NOT NULL, format INTEGER NOT NULL, written_by TEXT NOT NULL);
INSERT INTO store VALUES ('test-store', 1, '${release}');

CREATE TABLE item (number BIGINT NOT NULL PRIMARY KEY, data ${bytes});
