package dev.earshot.kit.store;

import java.nio.file.Path;

/**
 * Where a service keeps its store.
 *
 * @param url a PostgreSQL database, or empty for a SQLite file in the directory
 * @param username wins over the URL's, unless it is empty; so does the password
 */
public record Location(Path directory, String url, String username, String password) {
  public Location(Path directory, String url) {
    this(directory, url, "", "");
  }

  Engine engine(String service) {
    return url.isBlank()
        ? new Sqlite(directory.resolve(service + ".db"))
        : new Postgres(PostgresUrl.parse(url.strip()).withCredentials(username, password), service);
  }

  /** Leaves out the password. */
  @Override
  public String toString() {
    return url.isBlank() ? directory.toString() : "PostgreSQL";
  }
}
