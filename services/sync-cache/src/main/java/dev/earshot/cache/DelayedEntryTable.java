package dev.earshot.cache;

import com.google.protobuf.ByteString;
import dev.earshot.cache.DuplicateEntryFinder.Copy;
import dev.earshot.cache.LogTable.Log;
import dev.earshot.kit.store.RowChecksum;
import dev.earshot.kit.store.SqlExecutor;
import dev.earshot.wire.cache.AppendRequest;
import dev.earshot.wire.cache.Mark;
import dev.earshot.wire.cache.NewEntry;
import dev.earshot.wire.common.SpaceId;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The SQL table {@code waiting}: entries whose {@code valid_from} is in the future. They get an
 * offset only when they are due, so that the log stays in delivery order and a cursor is a single
 * offset.
 */
record DelayedEntryTable(SqlExecutor sql) {
  private static final int PROMOTE_ENTRIES = 512;
  private static final long PROMOTE_BYTES = 4 << 20;

  private record Due(long arrival, long log, long charge) {}

  private static final String SELECT_HELD =
      "SELECT arrival, log, due_at, checksum, request FROM waiting";

  /** Whether a batch of rows, ending with arrival number {@code through}, is intact. */
  record Inspection(long through, boolean isIntact) {}

  /** A stored row. The request is null if the row is corrupt. */
  private record Held(long arrival, @Nullable AppendRequest request) {}

  static boolean mustWait(NewEntry entry, long nowMillis) {
    return entry.hasValidFromEpochMillis() && entry.getValidFromEpochMillis() > nowMillis;
  }

  List<Copy> copies(List<byte[]> idKeys) {
    return sql.listAmong(
        "SELECT id_key, length(request) FROM waiting WHERE id_key IN",
        row -> new Copy(EntryTable.idOf(row.getBytes(1)), 0, row.getLong(2)),
        idKeys);
  }

  /** Those of the ids that have an intact row. */
  List<ByteString> intactIds(List<byte[]> idKeys) {
    return sql.listAmong(SELECT_HELD + " WHERE id_key IN", this::held, idKeys).stream()
        .flatMap(held -> Stream.ofNullable(held.request()))
        .map(request -> request.getEntries(0).getIdBytes())
        .toList();
  }

  /**
   * Verifies the next batch of rows early, since one with a corrupt due time may never come due.
   */
  Inspection inspect(long afterArrival) {
    List<Due> rows = after(afterArrival);
    long through = rows.isEmpty() ? afterArrival : rows.get(rows.size() - 1).arrival();
    return new Inspection(through, load(rows).size() == rows.size());
  }

  /** Deletes the corrupt rows of that batch, and records a gap in their logs. */
  void dropDamaged(long afterArrival, LogTable logs, long nowMillis) {
    List<Due> rows = after(afterArrival);
    Set<Long> intact = load(rows).keySet();
    List<Due> damaged = rows.stream().filter(row -> !intact.contains(row.arrival())).toList();
    delete(damaged);
    damaged.stream()
        .map(Due::log)
        .distinct()
        .forEach(log -> new LostRowDetector(sql, logs).settle(log, nowMillis));
  }

  void add(Log log, List<NewEntry> entries) {
    long arrival = sql.number("SELECT coalesce(max(arrival), 0) FROM waiting");
    List<List<?>> rows = new ArrayList<>();
    for (NewEntry entry : entries) {
      long dueAt = entry.getValidFromEpochMillis();
      byte[] request =
          AppendRequest.newBuilder().setSpace(log.space()).addEntries(entry).build().toByteArray();
      rows.add(
          List.of(
              ++arrival,
              log.epoch(),
              EntryTable.idKey(log.epoch(), entry),
              dueAt,
              StorageUsage.charge(entry),
              RowChecksum.of(log.epoch(), dueAt, request),
              request));
    }
    sql.updateEach(
        """
        INSERT INTO waiting (arrival, log, id_key, due_at, charge, checksum, request)
        VALUES (?, ?, ?, ?, ?, ?, ?)
        """,
        rows,
        row -> row);
  }

  Optional<Long> nextDueMillis() {
    return sql.findNumber("SELECT due_at FROM waiting ORDER BY due_at LIMIT 1");
  }

  Optional<Long> nextDueMillis(long log) {
    return sql.findNumber("SELECT due_at FROM waiting WHERE log = ? ORDER BY due_at LIMIT 1", log);
  }

  /** Moves some of the entries that are due into their logs, the earliest first. */
  void promote(LogTable logs, long nowMillis) {
    List<Due> due = due(nowMillis);
    Map<Long, AppendRequest> intact = load(due);
    Map<SpaceId, List<NewEntry>> bySpace = new LinkedHashMap<>();
    Set<Long> damagedLogs = new HashSet<>();
    for (Due each : due) {
      AppendRequest request = intact.get(each.arrival());
      if (request == null) {
        damagedLogs.add(each.log());
      } else {
        bySpace
            .computeIfAbsent(request.getSpace(), space -> new ArrayList<>())
            .addAll(request.getEntriesList());
      }
    }
    List<Log> opened =
        bySpace.keySet().stream()
            .map(space -> logs.open(space, Mark.getDefaultInstance(), nowMillis))
            .toList();
    // Deleted first, so that on a full disk the entries can take the pages that they leave.
    delete(due);
    for (Log log : opened) {
      List<NewEntry> entries = bySpace.getOrDefault(log.space(), List.of());
      new EntryTable(sql).insert(log.epoch(), log.head(), entries, nowMillis);
      logs.advance(log, log.head() + entries.size(), 0, nowMillis);
    }
    damagedLogs.forEach(log -> new LostRowDetector(sql, logs).settle(log, nowMillis));
  }

  private void delete(List<Due> rows) {
    sql.updateEach("DELETE FROM waiting WHERE arrival = ?", rows, each -> List.of(each.arrival()));
  }

  private List<Due> due(long nowMillis) {
    return some("due_at <= ? ORDER BY due_at, arrival", nowMillis);
  }

  private List<Due> after(long arrival) {
    return some("arrival > ? ORDER BY arrival", arrival);
  }

  /** The selected rows, limited in number and bytes to one batch. */
  private List<Due> some(String selection, long argument) {
    List<Due> due =
        sql.list(
            "SELECT arrival, log, charge FROM waiting WHERE " + selection + " LIMIT ?",
            row -> new Due(row.getLong(1), row.getLong(2), row.getLong(3)),
            argument,
            PROMOTE_ENTRIES);
    int count = 0;
    for (long bytes = 0; count < due.size() && bytes < PROMOTE_BYTES; count++) {
      bytes += due.get(count).charge();
    }
    return due.subList(0, count);
  }

  /** The intact rows' requests, by arrival number. */
  private Map<Long, AppendRequest> load(List<Due> due) {
    Map<Long, AppendRequest> intact = new HashMap<>();
    for (Held held :
        sql.listAmong(
            SELECT_HELD + " WHERE arrival IN",
            this::held,
            due.stream().map(Due::arrival).toList())) {
      if (held.request() != null) {
        intact.put(held.arrival(), held.request());
      }
    }
    return intact;
  }

  private Held held(ResultSet row) throws SQLException {
    byte[] request = row.getBytes(5);
    boolean isIntact = row.getLong(4) == RowChecksum.of(row.getLong(2), row.getLong(3), request);
    return new Held(row.getLong(1), isIntact ? sql.parse(AppendRequest.parser(), request) : null);
  }
}
