package dev.earshot.directory;

import com.google.common.base.Utf8;
import com.google.common.primitives.Longs;
import dev.earshot.kit.store.StoreLimit;
import dev.earshot.model.Refusal;
import dev.earshot.model.SpaceNameValidator;
import dev.earshot.v1.ListSpacesResponse;
import dev.earshot.v1.Space;
import dev.earshot.wire.directory.Catalogue;
import java.text.Normalizer;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;

/**
 * One immutable version of the catalogue of spaces, with look-up, listing and search.
 *
 * @param changes how many changes have been made to the catalogue, which orders its versions
 * @param catalogue its spaces are in the order of their names
 */
record SpaceCatalogueSnapshot(long changes, Catalogue catalogue) {
  private static final StoreLimit SEARCH_TEXT = StoreLimit.onRequest("search text", 1_024, "bytes");
  private static final Pattern WHITE_SPACE = Pattern.compile("(?U)\\s+");

  static String version(long changes, long stamp) {
    return changes + "-" + Long.toHexString(stamp);
  }

  /** The number of changes in a version. -1 if it is malformed or empty, as a new peer's is. */
  static long changesOf(String version) {
    Long changes = Longs.tryParse(version.substring(0, Math.max(0, version.indexOf('-'))));
    return changes == null ? -1 : changes;
  }

  String version() {
    return catalogue.getVersion();
  }

  List<Space> spaces() {
    return catalogue.getSpacesList();
  }

  Optional<Space> find(String name) {
    return spaces().stream().filter(space -> space.getName().equals(name)).findFirst();
  }

  Space get(String name) {
    SpaceNameValidator.check(name);
    return find(name)
        .orElseThrow(() -> new Refusal(Refusal.Kind.NOT_FOUND, "no space named \"" + name + "\""));
  }

  /**
   * Refuses a URI that another space has. The status is not ALREADY_EXISTS, which a caller may take
   * to mean that its own space exists. The other space is not named, as it may be hidden from the
   * caller.
   */
  void checkUriIsUnique(Space space) {
    for (Space other : spaces()) {
      if (!space.getUri().isEmpty()
          && other.getUri().equals(space.getUri())
          && !other.getName().equals(space.getName())) {
        throw new Refusal(
            Refusal.Kind.PRECONDITION, "the URI " + space.getUri() + " belongs to another space");
      }
    }
  }

  ListSpacesResponse list(String path, boolean recursive) {
    String group = SpaceGroupPaths.canonical(path);
    var listing = ListSpacesResponse.newBuilder();
    Set<String> children = new TreeSet<>();
    for (Space space : spaces()) {
      Optional<String> child = SpaceGroupPaths.childToward(group, space.getGroup());
      child.ifPresent(children::add);
      if (space.getGroup().equals(group) || (recursive && child.isPresent())) {
        listing.addSpaces(space);
      }
    }
    return listing.addAllGroups(children).build();
  }

  List<Space> search(String text) {
    SEARCH_TEXT.check(Utf8.encodedLength(text));
    List<String> words = WHITE_SPACE.splitAsStream(fold(text)).distinct().toList();
    return spaces().stream().filter(space -> mentionsAll(space, words)).toList();
  }

  private static boolean mentionsAll(Space space, List<String> words) {
    String text =
        fold(
            String.join(
                " ", space.getName(), space.getGroup(), String.join(" ", space.getKeywordsList())));
    return words.stream().allMatch(text::contains);
  }

  /** Upper case, because lower case has letters with two forms, such as the Greek sigma. */
  private static String fold(String text) {
    return Normalizer.normalize(text.toUpperCase(Locale.ROOT), Normalizer.Form.NFC);
  }
}
