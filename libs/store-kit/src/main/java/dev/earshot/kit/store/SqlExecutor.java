package dev.earshot.kit.store;

import com.google.common.collect.Iterables;
import com.google.common.collect.Lists;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Parser;
import dev.earshot.model.Refusal;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Runs SQL statements within one transaction, on one thread. Statements are prepared once and
 * cached, so their text must be constant, with all data in the arguments.
 */
public final class SqlExecutor {
  /** The lengths of the lists that {@link #listAmong} prepares. */
  private static final List<Integer> LIST_LENGTHS = List.of(1, 8, 64, 512);

  private static final int ROWS_PER_INSERT = 32;

  /** Maps the current row to a value. */
  public interface RowReader<T> {
    T read(ResultSet row) throws SQLException;
  }

  private final JdbcSession session;
  private final DatabaseFailureTranslator failures;

  SqlExecutor(JdbcSession session, DatabaseFailureTranslator failures) {
    this.session = session;
    this.failures = failures;
  }

  /** When the transaction began, by the store's clock, which all replicas share. */
  public long nowMillis() {
    return session.beganAtMillis();
  }

  /** Returns the number of rows changed. */
  public int update(String text, @Nullable Object... arguments) {
    return session.execute(text, statement -> bind(statement, arguments).executeUpdate());
  }

  /** Runs the statement once for each item, with the arguments made of it, in few round trips. */
  public <T> void updateEach(String text, Collection<T> items, Function<T, List<?>> arguments) {
    if (items.isEmpty()) {
      return;
    }
    session.execute(
        text,
        statement -> {
          for (T item : items) {
            bind(statement, arguments.apply(item).toArray()).addBatch();
          }
          return statement.executeBatch();
        });
  }

  /** Inserts rows, several to a statement for speed. The text must end with {@code VALUES}. */
  public void insertAll(String text, List<? extends List<?>> rows) {
    if (rows.isEmpty()) {
      return;
    }
    String row = " (?" + ", ?".repeat(rows.get(0).size() - 1) + ")";
    int inGroups = rows.size() - rows.size() % ROWS_PER_INSERT;
    updateEach(
        text + row + ("," + row).repeat(ROWS_PER_INSERT - 1),
        Lists.partition(rows.subList(0, inGroups), ROWS_PER_INSERT),
        group -> Lists.newArrayList(Iterables.concat(group)));
    updateEach(text + row, rows.subList(inGroups, rows.size()), values -> values);
  }

  /** Reads rows for as long as the reader returns true. All of them may be fetched first. */
  public void scan(String text, RowReader<Boolean> reader, @Nullable Object... arguments) {
    session.execute(
        text,
        statement -> {
          try (ResultSet rows = bind(statement, arguments).executeQuery()) {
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

  /** For a query that ends with {@code IN}, and has no other argument than the keys. */
  public <T> List<T> listAmong(String text, RowReader<T> reader, List<?> keys) {
    List<T> found = new ArrayList<>();
    for (List<?> part : Lists.partition(keys, Collections.max(LIST_LENGTHS))) {
      int length = LIST_LENGTHS.stream().filter(n -> n >= part.size()).findFirst().orElseThrow();
      Object[] padded = Arrays.copyOf(part.toArray(), length, Object[].class);
      Arrays.fill(padded, part.size(), length, part.get(0));
      found.addAll(list(text + " (?" + ", ?".repeat(length - 1) + ")", reader, padded));
    }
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

  /** For a query that yields one number, unless the store is damaged. */
  public long number(String text, @Nullable Object... arguments) {
    return findNumber(text, arguments).orElseThrow(() -> damaged("no row answers " + text.strip()));
  }

  /** Parses a stored protobuf message whose checksum the caller has verified. */
  public <T> T parse(Parser<T> parser, byte[] bytes) {
    try {
      return parser.parseFrom(bytes);
    } catch (InvalidProtocolBufferException e) {
      throw damaged("a row cannot be read: " + e.getMessage());
    }
  }

  /** Reports damage that the caller works around. */
  public void reportDamage(String what) {
    failures.reportDamage(what);
  }

  /** Reports damage, and returns the refusal of the request that met it. */
  public Refusal damaged(String what) {
    return failures.damaged(what);
  }

  /** Runs a clean-up step and ignores its failure, so that the original failure is reported. */
  void attempt(Runnable step) {
    try {
      step.run();
    } catch (StoreException ignored) {
      // A persistent fault will be reported by the next transaction.
    }
  }

  private static PreparedStatement bind(PreparedStatement statement, @Nullable Object[] arguments)
      throws SQLException {
    for (int i = 0; i < arguments.length; i++) {
      statement.setObject(i + 1, arguments[i]);
    }
    return statement;
  }
}
