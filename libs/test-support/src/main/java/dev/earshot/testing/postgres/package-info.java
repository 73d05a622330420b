/** Stores for tests: a SQLite folder, or a database on a real PostgreSQL. */
@NullMarked
package dev.earshot.testing.postgres;

import org.jspecify.annotations.NullMarked;
