package dev.earshot.kit.store;

import java.nio.file.Path;

/**
 * Where a service keeps its store.
 *
 * @param url a PostgreSQL database, or empty for a SQLite file in the directory
 * @param username wins over the URL's, unless it is empty; so does the password
 */
public record StoreLocation(Path directory, String url, String username, String password) {
  public StoreLocation(Path directory, String url) {
    this(directory, url, "", "");
  }

  DatabaseEngine engine(String service) {
    return url.isBlank()
        ? new SqliteEngine(directory.resolve(service + ".db"))
        : new PostgresEngine(
            PostgresUrl.parse(url.strip()).withCredentials(username, password), service);
  }

  /** Leaves out the password. */
  @Override
  public String toString() {
    return url.isBlank() ? directory.toString() : "PostgreSQL";
  }
}
