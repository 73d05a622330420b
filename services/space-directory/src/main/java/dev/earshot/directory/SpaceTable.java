package dev.earshot.directory;

import dev.earshot.kit.store.Bound;
import dev.earshot.kit.store.Sql;
import dev.earshot.overlay.input.Refusal;
import dev.earshot.v1.Space;
import dev.earshot.v1.UpdateSpaceRequest;
import dev.earshot.wire.directory.Catalogue;
import java.security.SecureRandom;
import java.util.Map;
import java.util.TreeMap;

/** The stored catalogue, within one transaction. Each change returns the edition that it made. */
record SpaceTable(Sql sql) {
  private static final Bound SPACES = Bound.onTotal("number of spaces", 1_000, "spaces");

  /** Small enough for the catalogue to reach a gRPC client that keeps the usual 4 MiB limit. */
  private static final Bound SIZE = Bound.onTotal("size of all spaces", 3 << 20, "bytes");

  /** Incarnations stay exact as JSON numbers. */
  private static final long INCARNATION_BOUND = 1L << 53;

  private static final SecureRandom RANDOM = new SecureRandom();

  Edition load() {
    Map<String, Space> byName = new TreeMap<>();
    byName.put(Definitions.DEFAULT.getName(), Definitions.DEFAULT);
    sql.list("SELECT definition FROM space", Sql.message(Space.parser()))
        .forEach(space -> byName.put(space.getName(), space));
    long changes = sql.number("SELECT changes FROM catalogue");
    String version = changes + "-" + Long.toHexString(sql.number("SELECT stamp FROM catalogue"));
    return new Edition(
        changes, Catalogue.newBuilder().setVersion(version).addAllSpaces(byName.values()).build());
  }

  Edition create(Space wanted) {
    Space space = Definitions.checked(wanted);
    if (load().find(space.getName()).isPresent()) {
      throw new Refusal(
          Refusal.Kind.ALREADY_EXISTS, "a space named \"" + space.getName() + "\" already exists");
    }
    long incarnation = RANDOM.nextLong(1, INCARNATION_BOUND);
    return save(space.toBuilder().setIncarnation(incarnation).setRevision(1).build());
  }

  /** An update that changes nothing makes no new revision. */
  Edition update(UpdateSpaceRequest request) {
    Edition before = load();
    Space current = before.get(request.getSpace().getName());
    long expected = request.getSpace().getRevision();
    if (expected != 0 && expected != current.getRevision()) {
      throw new Refusal(
          Refusal.Kind.CONFLICT,
          "the space \"%s\" is at revision %s, not %s"
              .formatted(
                  current.getName(), current.getRevision(), Long.toUnsignedString(expected)));
    }
    Space next = Definitions.updated(current, request);
    return next.equals(current)
        ? before
        : save(next.toBuilder().setRevision(current.getRevision() + 1).build());
  }

  Edition delete(String name) {
    Space space = load().get(name);
    if (Definitions.isDefault(space.getName())) {
      throw new Refusal(Refusal.Kind.PRECONDITION, "the space \"default\" cannot be deleted");
    }
    sql.update("DELETE FROM space WHERE name = ?", name);
    return nextEdition();
  }

  private Edition save(Space space) {
    sql.update(
        """
        INSERT INTO space (name, definition) VALUES (?, ?)
        ON CONFLICT (name) DO UPDATE SET definition = excluded.definition
        """,
        space.getName(),
        space.toByteArray());
    Edition edition = nextEdition();
    // A refusal rolls the change back.
    edition.checkUriIsUnique(space);
    SPACES.check(edition.spaces().size());
    SIZE.check(edition.spaces().stream().mapToLong(Space::getSerializedSize).sum());
    return edition;
  }

  private Edition nextEdition() {
    sql.update("UPDATE catalogue SET changes = changes + 1, stamp = ?", RANDOM.nextLong());
    return load();
  }
}
