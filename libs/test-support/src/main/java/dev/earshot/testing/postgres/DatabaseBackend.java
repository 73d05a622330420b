package dev.earshot.testing.postgres;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** The kinds of database that the services run on. */
public enum DatabaseBackend {
  SQLITE,
  POSTGRESQL;

  /** Names {@link #underTest} for a {@code MethodSource}. */
  public static final String UNDER_TEST = "dev.earshot.testing.postgres.DatabaseBackend#underTest";

  /** PostgreSQL takes seconds to start in each module, so only the full build includes it. */
  public static List<DatabaseBackend> underTest() {
    return Boolean.getBoolean("earshot.full") ? List.of(values()) : List.of(SQLITE);
  }

  /**
   * The value of {@code earshot.database.url} for an empty store. On PostgreSQL, this wipes the
   * previous one.
   */
  public String newUrl() {
    return this == SQLITE ? "" : TestPostgres.shared().emptiedDatabase();
  }

  /**
   * Like {@link #newUrl}, for a copy of a checked-in store.
   *
   * @param format names a folder in the module, with {@code SERVICE.db} and {@code SERVICE.sql}
   * @param directory where a SQLite file goes
   */
  public String restore(int format, String service, Path directory) throws IOException {
    Path fixture = fixture(format);
    String url = newUrl();
    if (this == SQLITE) {
      Files.copy(fixture.resolve(service + ".db"), directory.resolve(service + ".db"));
    } else {
      TestPostgres.execute(url, Files.readString(fixture.resolve(service + ".sql")));
    }
    return url;
  }

  public static Path fixture(int format) {
    return Path.of("src/test/resources/stores/format-" + format);
  }
}
