package dev.earshot.directory;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.FieldMask;
import dev.earshot.kit.store.Database;
import dev.earshot.kit.store.StoreLocation;
import dev.earshot.model.Refusal;
import dev.earshot.model.Refusal.Kind;
import dev.earshot.model.SpaceUri;
import dev.earshot.model.text.GrantRules;
import dev.earshot.testing.postgres.DatabaseBackend;
import dev.earshot.v1.Grant;
import dev.earshot.v1.Permission;
import dev.earshot.v1.Space;
import dev.earshot.v1.UpdateSpaceRequest;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.MethodSource;

@ParameterizedClass
@MethodSource(DatabaseBackend.UNDER_TEST)
class SpaceTableTest {
  @Parameter DatabaseBackend backend;
  @TempDir Path directory;
  private StoreLocation location;
  private int maxSpaces = 1_000;
  private Database database;

  @BeforeEach
  void createStore() {
    location = new StoreLocation(directory, backend.newUrl());
    open();
  }

  private void open() {
    database = Database.open(location, "space-directory", "test");
  }

  @AfterEach
  void close() {
    database.close();
  }

  @Test
  void theDefaultSpaceIsAlwaysThereForEveryPeer() {
    assertThat(load().get("default"))
        .extracting(Space::getTopology, Space::getIncarnation)
        .containsExactly("hypercube", 0L);
    assertRefused(() -> create(space("default")), Kind.ALREADY_EXISTS, "default");
    assertRefused(() -> run(table -> table.delete("default")), Kind.PRECONDITION, "deleted");
    assertRefused(() -> update(space("default").setPeers("gpu")), Kind.INVALID, "all peers");
    assertThat(update(space("default").setGroup("core").putProperties("a", "1")))
        .extracting(Space::getGroup, Space::getIncarnation, Space::getRevision)
        .containsExactly("core", 0L, 2L);
  }

  @Test
  void grantsAreCheckedAndKeptInCanonicalForm() {
    Grant.Builder grant = Grant.newBuilder().setSubject("shop:*");
    assertRefused(() -> create(space("a").addGrants(grant)), Kind.INVALID, "needs permissions");
    Grant unknown = grant.clone().addPermissionsValue(99).build();
    assertRefused(() -> create(space("a").addGrants(unknown)), Kind.INVALID, "needs permissions");
    grant.addPermissions(Permission.PERMISSION_QUERY);
    Grant nobody = grant.clone().setSubject(" ").build();
    assertRefused(() -> create(space("a").addGrants(nobody)), Kind.INVALID, "subject");

    grant.setAttributes(GrantRules.limit(List.of("cafe\u0301=*")));
    assertThat(update(space("default").addGrants(grant).addGrants(grant)).getGrantsList())
        .containsExactly(grant.setAttributes(GrantRules.limit(List.of("caf\u00e9=*"))).build());
    assertThat(update(space("default"), "grants").getGrantsList()).isEmpty();
  }

  @Test
  void aSpaceMadeAgainHasAnotherIncarnation() {
    Space first = create(space("a").setIncarnation(5).setRevision(9));
    assertThat(first.getIncarnation()).isBetween(1L, (1L << 53) - 1).isNotEqualTo(5);
    assertThat(first.getRevision()).isEqualTo(1);
    run(table -> table.delete("a"));
    assertRefused(() -> update(space("a")), Kind.NOT_FOUND, "no space named \"a\"");
    assertThat(create(space("a")).getIncarnation()).isNotEqualTo(first.getIncarnation());
  }

  @Test
  void aVersionSurvivesARestartButNotANewStore() {
    create(space("a").putProperties("quote", "'); DROP TABLE space; --"));
    SpaceCatalogueSnapshot before = load();
    close();
    open();
    assertThat(load()).isEqualTo(before);

    close();
    directory = directory.resolve("replaced");
    createStore();
    create(space("a"));
    assertThat(load().version()).isNotEqualTo(before.version());
  }

  @Test
  void anUpdateReplacesWhatItsMaskNamesOrElseWhatItSets() {
    Space created = create(space("a").setGroup("g").addKeywords("old").putProperties("old", "1"));
    Space expected =
        created.toBuilder().clearProperties().putProperties("new", "2").setRevision(2).build();
    assertThat(update(space("a").putProperties("new", "2"))).isEqualTo(expected);
    assertThat(update(space("a").setGroup("ignored"), "keywords", "properties"))
        .isEqualTo(expected.toBuilder().clearKeywords().clearProperties().setRevision(3).build());
    assertRefused(() -> update(space("a"), "name"), Kind.INVALID, "\"name\" cannot be updated");
  }

  @Test
  void anUpdateOfAnOldRevisionOrToTheSameValueChangesNothing() {
    create(space("a"));
    update(space("a").setGroup("g").setRevision(1));
    SpaceCatalogueSnapshot before = load();
    assertRefused(() -> update(space("a").setGroup("h").setRevision(1)), Kind.CONFLICT, "2, not 1");
    update(space("a").setGroup("/g/"));
    assertThat(load()).isEqualTo(before);
  }

  @Test
  void theTopologyRevisionGrowsWithTheTopologyOrItsSettingsAlone() {
    create(space("a").setTopology("torus").setTopologyRevision(9));
    update(space("a").setGroup("g").setTopology("torus"));
    assertThat(load().get("a").getTopologyRevision()).isZero();

    update(space("a").putTopologySettings("dimensions", "3"));
    long resized = load().get("a").getTopologyRevision();
    update(space("a").setTopology("content"));

    assertThat(resized).isPositive();
    assertThat(load().get("a").getTopologyRevision()).isGreaterThan(resized);
  }

  @Test
  void aNewTopologyDoesNotInheritTheOldOnesSettings() {
    create(space("a").setTopology("torus").putTopologySettings("dimensions", "3"));
    update(space("a").setTopology("torus"));
    assertThat(load().get("a").getTopologySettingsMap()).containsKey("dimensions");

    update(space("a").setTopology("content"));
    assertThat(load().get("a").getTopologySettingsMap()).isEmpty();
    assertRefused(
        () -> update(space("a").putTopologySettings("dimensions", "3")),
        Kind.INVALID,
        "dimensions");
  }

  @Test
  void aUriIsCheckedAndBelongsToOneSpaceAtATime() {
    String uri = "opax://example.org/Shop";
    assertThat(create(space("a").setUri("OPAX://Example.ORG/Shop")).getUri()).isEqualTo(uri);
    assertRefused(
        () -> create(space("b").setUri(uri)), Kind.PRECONDITION, "belongs to another space");
    assertThat(load().find("b")).isEmpty();
    assertRefused(() -> update(space("default").setUri(uri)), Kind.PRECONDITION, "belongs to");
    assertThat(update(space("a").setGroup("g")).getUri()).isEqualTo(uri);
    assertThat(update(space("a"), "uri").getUri()).isEmpty();
    assertThat(update(space("default").setUri(uri)).getUri()).isEqualTo(uri);

    assertRefused(() -> update(space("a").setUri("http://a/b")), Kind.INVALID, "opax://HOST");
    assertRefused(() -> update(space("a").setUri("opax://a/b?c")), Kind.INVALID, "query");
    assertRefused(() -> update(space("a").setUri("opax://a/b c")), Kind.INVALID, "white space");
    assertRefused(() -> update(space("a").setUri("opax://earshot/b")), Kind.INVALID, "reserved");
    assertRefused(() -> update(space("a").setUri(SpaceUri.INTERNAL)), Kind.INVALID, "internal");
    assertRefused(() -> update(space("a").setUri(uri.repeat(50))), Kind.TOO_LARGE, "1024");
  }

  @Test
  void badDefinitionsAreRefusedByName() {
    assertRefused(
        () -> create(space("a").putTopologySettings("size", "2")), Kind.INVALID, "\"size\"");
    assertRefused(() -> create(space("")), Kind.INVALID, "lower-case");
    assertRefused(() -> create(space("Fleet")), Kind.INVALID, "\"Fleet\"");
    assertRefused(() -> create(space("a".repeat(1_025))), Kind.TOO_LARGE, "1024");
    assertRefused(() -> create(space("a").setTopology("star")), Kind.INVALID, "hypercube");
    assertRefused(() -> create(space("a").setGroup("x//y")), Kind.INVALID, "x//y");
    assertRefused(() -> create(space("a").setGroup("x/".repeat(33))), Kind.TOO_LARGE, "depth");
    assertRefused(() -> create(space("a").addKeywords("a\nb")), Kind.INVALID, "keyword");
    assertRefused(() -> create(space("a").putProperties("", "1")), Kind.INVALID, "property name");
    assertRefused(() -> create(space("a").setPeers("gpu &")), Kind.INVALID, "peers: ");
    assertRefused(() -> create(withBytes("a", 256 << 10)), Kind.TOO_LARGE, "size of the space");
    assertThat(load().changes()).isZero();
  }

  @Test
  void theCatalogueAlwaysFitsInOneMessage() {
    for (int i = 0; i < 12; i++) {
      create(withBytes("s" + i, 250 << 10));
    }
    create(space("small"));
    SpaceCatalogueSnapshot before = load();
    assertRefused(() -> create(withBytes("more", 250 << 10)), Kind.EXHAUSTED, "all spaces");
    assertRefused(() -> update(withBytes("small", 250 << 10)), Kind.EXHAUSTED, "all spaces");
    assertThat(load()).isEqualTo(before);
  }

  @Test
  void groupsFormATree() {
    create(space("a").setGroup("fleet"));
    create(space("b").setGroup("fleet/eu/north"));
    create(space("c").setGroup("fleets"));
    SpaceCatalogueSnapshot snapshot = load();
    assertThat(names(snapshot.list("", false).getSpacesList())).containsExactly("default");
    assertThat(snapshot.list("/", false).getGroupsList()).containsExactly("fleet", "fleets");
    assertThat(snapshot.list("fleet", false).getGroupsList()).containsExactly("fleet/eu");
    assertThat(names(snapshot.list("fleet", false).getSpacesList())).containsExactly("a");
    assertThat(names(snapshot.list("fleet/", true).getSpacesList())).containsExactly("a", "b");
  }

  @Test
  void aSearchNeedsEveryWordInAnyCase() {
    create(space("orders").setGroup("shop/eu").addKeywords("Zürich"));
    create(space("stock").setGroup("shop/us"));
    SpaceCatalogueSnapshot snapshot = load();
    assertThat(names(snapshot.search(" SHOP "))).containsExactly("orders", "stock");
    assertThat(names(snapshot.search("zu\u0308rich order"))).containsExactly("orders");
    assertThat(snapshot.search("stock eu")).isEmpty();
    assertThat(snapshot.search("%")).isEmpty();
  }

  @Test
  void theLimitOnSpacesRefusesOnlyNewOnes() {
    maxSpaces = 2;
    create(space("a"));
    assertRefused(
        () -> create(space("b")), Kind.EXHAUSTED, "2 spaces (earshot.directory.max-spaces)");

    maxSpaces = 1;
    assertThat(update(space("a").setGroup("g")).getRevision()).isEqualTo(2);
  }

  @Test
  void aCatalogueWithAChangedOrMissingSpaceIsNeitherServedNorBuiltOn() {
    Space first = create(space("a").setGroup("g"));
    create(space("b"));
    byte[] flipped = first.toBuilder().setGroup("f").build().toByteArray();

    database
        .write(sql -> sql.update("UPDATE space SET definition = ? WHERE name = 'a'", flipped))
        .join();
    assertRefused(this::load, Kind.UNAVAILABLE, "damaged: the definition of space a");

    database.write(sql -> sql.update("DELETE FROM space WHERE name = 'a'")).join();
    assertRefused(this::load, Kind.UNAVAILABLE, "damaged: a space is missing");
    assertRefused(() -> create(space("c")), Kind.UNAVAILABLE, "damaged");
  }

  @Test
  void theAttributePatternsOfAllGrantsShareTheirLimits() {
    create(withPatterns("full", 16, 256, "a"));
    create(withPatterns("starry", 256, 2, "*"));
    assertRefused(() -> create(withPatterns("a", 17, 256, "a")), Kind.TOO_LARGE, "4096 patterns");
    assertRefused(() -> update(withPatterns("full", 3, 171, "*")), Kind.TOO_LARGE, "512 stars");
    assertRefused(
        () -> create(withPatterns("a", 2, 1, "*" + "a".repeat(129) + "*")),
        Kind.TOO_LARGE,
        "between two *");
  }

  private static Space.Builder withPatterns(String name, int grants, int each, String ending) {
    var limit = GrantRules.limit(IntStream.range(0, each).mapToObj(i -> i + ending).toList());
    var grant =
        Grant.newBuilder().addPermissions(Permission.PERMISSION_SUBSCRIBE).setAttributes(limit);
    return space(name)
        .addAllGrants(
            IntStream.range(0, grants).mapToObj(i -> grant.setSubject("s" + i).build()).toList());
  }

  private SpaceCatalogueSnapshot run(Function<SpaceTable, SpaceCatalogueSnapshot> work) {
    return database.write(sql -> work.apply(new SpaceTable(sql))).join();
  }

  private SpaceCatalogueSnapshot load() {
    return run(SpaceTable::load);
  }

  private Space create(Space.Builder space) {
    return run(table -> table.create(space.build(), maxSpaces)).get(space.getName());
  }

  private Space update(Space.Builder space, String... paths) {
    var mask = FieldMask.newBuilder().addAllPaths(List.of(paths));
    var request = UpdateSpaceRequest.newBuilder().setSpace(space).setUpdateMask(mask).build();
    return run(table -> table.update(request)).get(space.getName());
  }

  private static Space.Builder space(String name) {
    return Space.newBuilder().setName(name);
  }

  private static Space.Builder withBytes(String name, int bytes) {
    return space(name).putProperties("filler", "x".repeat(bytes));
  }

  private static List<String> names(List<Space> spaces) {
    return spaces.stream().map(Space::getName).toList();
  }

  private static void assertRefused(ThrowingCallable change, Kind kind, String reason) {
    assertThatThrownBy(change)
        .cause()
        .hasMessageContaining(reason)
        .isInstanceOfSatisfying(Refusal.class, it -> assertThat(it.kind()).isEqualTo(kind));
  }
}
