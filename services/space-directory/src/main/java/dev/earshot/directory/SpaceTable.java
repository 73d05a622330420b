package dev.earshot.directory;

import dev.earshot.kit.store.RowChecksum;
import dev.earshot.kit.store.SqlExecutor;
import dev.earshot.kit.store.StoreLimit;
import dev.earshot.model.Refusal;
import dev.earshot.v1.Space;
import dev.earshot.v1.UpdateSpaceRequest;
import dev.earshot.wire.directory.Catalogue;
import java.security.SecureRandom;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * Reads and changes the stored catalogue, within one transaction. Each change returns the new
 * snapshot.
 */
record SpaceTable(SqlExecutor sql) {
  static final String MAX_SPACES = "earshot.directory.max-spaces";

  /** Small enough for the catalogue to reach a gRPC client that keeps the usual 4 MiB limit. */
  private static final StoreLimit SIZE = StoreLimit.onTotal("size of all spaces", 3 << 20, "bytes");

  /** Incarnations stay exact as JSON numbers. */
  private static final long INCARNATION_BOUND = 1L << 53;

  private static final SecureRandom RANDOM = new SecureRandom();

  private record Stored(Space space, long checksum) {}

  String version() {
    return sql.find(
            "SELECT changes, stamp FROM catalogue",
            row -> SpaceCatalogueSnapshot.version(row.getLong(1), row.getLong(2)))
        .orElseThrow(() -> sql.damaged("the table catalogue is empty"));
  }

  /**
   * Loads the catalogue. It refuses one with missing rows, since peers would leave those spaces.
   */
  SpaceCatalogueSnapshot load() {
    String version = version();
    List<Stored> rows = sql.list("SELECT name, definition, checksum FROM space", this::read);
    if (rows.stream().mapToLong(Stored::checksum).sum()
        != sql.number("SELECT digest FROM catalogue")) {
      throw sql.damaged("a space is missing from the catalogue, or does not belong in it");
    }
    Map<String, Space> byName = new TreeMap<>();
    byName.put(SpaceValidator.DEFAULT.getName(), SpaceValidator.DEFAULT);
    rows.forEach(row -> byName.put(row.space().getName(), row.space()));
    return new SpaceCatalogueSnapshot(
        SpaceCatalogueSnapshot.changesOf(version),
        Catalogue.newBuilder().setVersion(version).addAllSpaces(byName.values()).build());
  }

  SpaceCatalogueSnapshot create(Space wanted, int maxSpaces) {
    Space space = SpaceValidator.checked(wanted);
    SpaceCatalogueSnapshot before = load();
    if (before.find(space.getName()).isPresent()) {
      throw new Refusal(
          Refusal.Kind.ALREADY_EXISTS, "a space named \"" + space.getName() + "\" already exists");
    }
    StoreLimit.onTotal("number of spaces", maxSpaces, "spaces (" + MAX_SPACES + ")")
        .check(before.spaces().size() + 1L);
    long incarnation = RANDOM.nextLong(1, INCARNATION_BOUND);
    return save(space.toBuilder().setIncarnation(incarnation).setRevision(1).build());
  }

  /** An update that changes nothing makes no new revision. */
  SpaceCatalogueSnapshot update(UpdateSpaceRequest request) {
    SpaceCatalogueSnapshot before = load();
    Space current = before.get(request.getSpace().getName());
    long expected = request.getSpace().getRevision();
    if (expected != 0 && expected != current.getRevision()) {
      throw new Refusal(
          Refusal.Kind.CONFLICT,
          "the space \"%s\" is at revision %s, not %s"
              .formatted(
                  current.getName(), current.getRevision(), Long.toUnsignedString(expected)));
    }
    Space next = SpaceValidator.updated(current, request);
    return next.equals(current)
        ? before
        : save(next.toBuilder().setRevision(current.getRevision() + 1).build());
  }

  SpaceCatalogueSnapshot delete(String name) {
    Space space = load().get(name);
    if (SpaceValidator.isDefault(space.getName())) {
      throw new Refusal(Refusal.Kind.PRECONDITION, "the space \"default\" cannot be deleted");
    }
    sql.update("DELETE FROM space WHERE name = ?", name);
    return nextSnapshot();
  }

  private SpaceCatalogueSnapshot save(Space space) {
    byte[] definition = space.toByteArray();
    sql.update(
        """
        INSERT INTO space (name, definition, checksum) VALUES (?, ?, ?)
        ON CONFLICT (name) DO UPDATE SET definition = excluded.definition, checksum = excluded.checksum
        """,
        space.getName(),
        definition,
        RowChecksum.of(space.getName(), definition));
    SpaceCatalogueSnapshot snapshot = nextSnapshot();
    // A refusal rolls the change back.
    snapshot.checkUriIsUnique(space);
    SIZE.check(snapshot.spaces().stream().mapToLong(Space::getSerializedSize).sum());
    return snapshot;
  }

  private SpaceCatalogueSnapshot nextSnapshot() {
    sql.update(
        """
        UPDATE catalogue SET changes = changes + 1, stamp = ?,
          digest = (SELECT coalesce(sum(checksum), 0) FROM space)
        """,
        RANDOM.nextLong());
    return load();
  }

  private Stored read(ResultSet row) throws SQLException {
    String name = row.getString(1);
    byte[] definition = row.getBytes(2);
    long checksum = row.getLong(3);
    if (checksum != RowChecksum.of(name, definition)) {
      throw sql.damaged("the definition of space " + name + " was changed");
    }
    return new Stored(sql.parse(Space.parser(), definition), checksum);
  }
}
