package dev.earshot.kit.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Splitter;
import java.net.URLDecoder;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.postgresql.PGProperty;
import org.postgresql.ds.PGSimpleDataSource;

/**
 * A PostgreSQL URL, taken apart so that its secrets reach no message: not this class's, the
 * driver's or Flyway's.
 *
 * @param address the hosts and the database
 * @param settings the driver's, among them {@code user} and {@code password}
 */
record PostgresUrl(String address, Map<String, String> settings) {
  private static final Pattern FORM =
      Pattern.compile(
          "(?<jdbc>jdbc:)?postgres(?:ql)?://(?:(?<user>[^:/?@]*)(?::(?<password>[^/?]*))?@)?"
              + "(?<hosts>[^/?@]+)/(?<database>[^/?@&=]+)(?:\\?(?<query>.*))?");
  private static final Pattern HOST =
      Pattern.compile("(?:[\\w.-]+|\\[[\\p{XDigit}:.]+])(?::[1-9]\\d{0,4})?");
  private static final Pattern SETTING = Pattern.compile("(\\w+)=(.*)");

  /** Takes both the driver's form and that of {@code psql}. */
  static PostgresUrl parse(String url) {
    Matcher parts = FORM.matcher(url);
    if (!parts.matches()
        || !Splitter.on(',')
            .splitToStream(parts.group("hosts"))
            .allMatch(HOST.asMatchPredicate())) {
      throw malformed();
    }
    Map<String, String> settings = new HashMap<>();
    for (String key : List.of("user", "password")) {
      if (parts.group(key) != null) {
        settings.put(key, decode(parts.group(key), false));
      }
    }
    String query = Objects.requireNonNullElse(parts.group("query"), "");
    for (String pair : Splitter.on('&').omitEmptyStrings().split(query)) {
      Matcher setting = SETTING.matcher(pair);
      if (!setting.matches()) {
        throw malformed();
      }
      if (PGProperty.forName(setting.group(1)) == null) {
        throw new IllegalArgumentException(
            "earshot.database.url has the setting \"%s\", which PostgreSQL's JDBC driver does not know"
                .formatted(setting.group(1)));
      }
      settings.put(setting.group(1), decode(setting.group(2), parts.group("jdbc") != null));
    }
    return new PostgresUrl(parts.group("hosts") + "/" + parts.group("database"), settings);
  }

  PostgresUrl withCredentials(String username, String password) {
    Map<String, String> merged = new HashMap<>(settings);
    if (!username.isEmpty()) {
      merged.put("user", username);
    }
    if (!password.isEmpty()) {
      merged.put("password", password);
    }
    return new PostgresUrl(address, merged);
  }

  PGSimpleDataSource newSource() throws SQLException {
    var source = new PGSimpleDataSource();
    source.setUrl("jdbc:" + this);
    for (Map.Entry<String, String> setting : settings.entrySet()) {
      source.setProperty(setting.getKey(), setting.getValue());
    }
    return source;
  }

  @Override
  public String toString() {
    return "postgresql://" + address;
  }

  private static String decode(String text, boolean plusIsSpace) {
    try {
      return URLDecoder.decode(plusIsSpace ? text : text.replace("+", "%2B"), UTF_8);
    } catch (IllegalArgumentException quotesTheText) {
      throw malformed();
    }
  }

  private static IllegalArgumentException malformed() {
    return new IllegalArgumentException(
        "earshot.database.url must be postgresql://[USER[:PASSWORD]@]HOST[:PORT]/DATABASE[?KEY=VALUE],"
            + " with special characters percent-encoded");
  }
}
