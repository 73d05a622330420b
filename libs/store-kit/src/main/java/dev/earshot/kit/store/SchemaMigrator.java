package dev.earshot.kit.store;

import java.security.SecureRandom;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import org.flywaydb.core.Flyway;
import org.flywaydb.core.api.configuration.FluentConfiguration;
import org.jspecify.annotations.Nullable;

/**
 * Checks a store's format version, and migrates it to this release's. The version is the number of
 * the last script in the resource folder {@code db/migration}, and each script writes it to the
 * table {@code store}.
 */
final class SchemaMigrator {
  /** The one row of {@code store}. */
  record Stamp(String service, int format, String release) {
    static final String COLUMNS = "service, format, written_by";

    static Stamp read(ResultSet row) throws SQLException {
      return new Stamp(row.getString(1), row.getInt(2), row.getString(3));
    }
  }

  private final String service;
  private final String release;
  private volatile int newest;

  SchemaMigrator(String service, String release) {
    this.service = service;
    this.release = release;
  }

  /**
   * Runs the migrations. Throws, and changes nothing, if the store is another service's or is newer
   * than this release.
   *
   * @param types the scripts' placeholders
   * @param stamp null for a store that has yet to be made
   */
  void migrate(FluentConfiguration settings, Map<String, String> types, @Nullable Stamp stamp) {
    Map<String, String> placeholders = new HashMap<>(types);
    placeholders.put("release", release);
    placeholders.put("random", Long.toString(new SecureRandom().nextLong()));
    Flyway flyway =
        settings
            .locations("classpath:db/migration")
            .failOnMissingLocations(true)
            .placeholders(placeholders)
            .load();
    newest =
        Arrays.stream(flyway.info().all())
            .filter(script -> script.getState().isResolved() && script.getVersion() != null)
            .mapToInt(script -> script.getVersion().getMajor().intValue())
            .max()
            .orElseThrow();
    if (stamp != null) {
      check(stamp);
    }
    flyway.migrate();
  }

  /** Each transaction checks again, since a newer replica may have migrated the store. */
  void check(Stamp stamp) {
    if (!service.equals(stamp.service())) {
      throw StoreException.unusable(
          "it is the store of " + stamp.service() + ", not of " + service);
    }
    if (stamp.format() > newest) {
      throw StoreException.unusable(
          "it was written by a newer release: %s wrote format %d, and %s %s reads up to format %d"
              .formatted(stamp.release(), stamp.format(), service, release, newest));
    }
  }

  static Stamp stampOf(Connection connection) throws SQLException {
    try (Statement statement = connection.createStatement();
        ResultSet row = statement.executeQuery("SELECT " + Stamp.COLUMNS + " FROM store")) {
      if (!row.next()) {
        throw StoreException.damaged("the table store is empty");
      }
      return Stamp.read(row);
    }
  }
}
