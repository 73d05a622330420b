package dev.earshot.cache;

import dev.earshot.kit.store.SqlExecutor;
import dev.earshot.wire.common.SpaceId;
import java.util.List;
import java.util.Optional;

/**
 * The SQL table {@code log_owner}: a redundant record of each log's space, used only when the log's
 * own row is lost or corrupt.
 */
record LogSpaceBackupTable(SqlExecutor sql) {
  Optional<Long> epochOf(SpaceId space) {
    return sql.findNumber(
        "SELECT epoch FROM log_owner WHERE space = ? AND incarnation = ?",
        space.getName(),
        space.getIncarnation());
  }

  Optional<SpaceId> spaceOf(long epoch) {
    return sql.find(
        "SELECT space, incarnation FROM log_owner WHERE epoch = ?",
        row ->
            SpaceId.newBuilder().setName(row.getString(1)).setIncarnation(row.getLong(2)).build(),
        epoch);
  }

  void put(long epoch, SpaceId space) {
    Object[] columns = {epoch, space.getName(), space.getIncarnation()};
    sql.update("DELETE FROM log_owner WHERE epoch = ? OR (space = ? AND incarnation = ?)", columns);
    sql.update("INSERT INTO log_owner (epoch, space, incarnation) VALUES (?, ?, ?)", columns);
  }

  void remove(List<Long> epochs) {
    sql.updateEach("DELETE FROM log_owner WHERE epoch = ?", epochs, List::of);
  }
}
