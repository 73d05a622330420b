package dev.earshot.kit.store;

import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Parser;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * One connection, used by one thread. Statements are prepared once and kept, so their text must be
 * constant, with all data in the arguments.
 */
public final class Sql {
  /** Makes something of the current row. */
  public interface RowReader<T> {
    T read(ResultSet row) throws SQLException;
  }

  private interface Execution<T> {
    T run(PreparedStatement statement) throws SQLException;
  }

  private final Connection connection;
  private final Map<String, PreparedStatement> statements = new HashMap<>();

  Sql(Connection connection) {
    this.connection = connection;
  }

  /** Returns the number of rows changed. */
  public int update(String text, @Nullable Object... arguments) {
    return execute(text, arguments, PreparedStatement::executeUpdate);
  }

  /** Reads rows for as long as the reader returns true. */
  public void scan(String text, RowReader<Boolean> reader, @Nullable Object... arguments) {
    execute(
        text,
        arguments,
        statement -> {
          try (ResultSet rows = statement.executeQuery()) {
            boolean more = true;
            while (more && rows.next()) {
              more = reader.read(rows);
            }
            return more;
          }
        });
  }

  public <T> List<T> list(String text, RowReader<T> reader, @Nullable Object... arguments) {
    List<T> found = new ArrayList<>();
    scan(text, row -> found.add(reader.read(row)), arguments);
    return found;
  }

  /** For a query that yields at most one row. */
  public <T> Optional<T> find(String text, RowReader<T> reader, @Nullable Object... arguments) {
    return list(text, reader, arguments).stream().findFirst();
  }

  /** For a query that yields at most one row, of one number. */
  public Optional<Long> findNumber(String text, @Nullable Object... arguments) {
    return find(text, row -> row.getLong(1), arguments);
  }

  /** For a query that always yields one number. */
  public long number(String text, @Nullable Object... arguments) {
    return findNumber(text, arguments).orElseThrow();
  }

  /** Reads rows whose first column is a protobuf message. */
  public static <T> RowReader<T> message(Parser<T> parser) {
    return row -> {
      try {
        return parser.parseFrom(row.getBytes(1));
      } catch (InvalidProtocolBufferException e) {
        throw new SQLException("a stored row is damaged: " + e.getMessage(), e);
      }
    };
  }

  void close() {
    try {
      connection.close();
    } catch (SQLException e) {
      throw new StoreException("cannot close the database", e);
    }
  }

  private <T> T execute(String text, @Nullable Object[] arguments, Execution<T> execution) {
    try {
      PreparedStatement statement = prepared(text);
      for (int i = 0; i < arguments.length; i++) {
        statement.setObject(i + 1, arguments[i]);
      }
      return execution.run(statement);
    } catch (SQLException e) {
      discard(text, e);
      throw new StoreException(String.valueOf(e.getMessage()), e);
    }
  }

  private PreparedStatement prepared(String text) throws SQLException {
    PreparedStatement statement = statements.get(text);
    if (statement == null) {
      statement = connection.prepareStatement(text);
      statements.put(text, statement);
    }
    return statement;
  }

  /** The driver leaves a statement unusable after some errors. */
  private void discard(String text, SQLException cause) {
    PreparedStatement statement = statements.remove(text);
    try {
      if (statement != null) {
        statement.close();
      }
    } catch (SQLException e) {
      cause.addSuppressed(e);
    }
  }
}
