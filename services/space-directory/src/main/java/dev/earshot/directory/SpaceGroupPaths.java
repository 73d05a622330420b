package dev.earshot.directory;

import com.google.common.base.CharMatcher;
import com.google.common.base.Splitter;
import dev.earshot.kit.store.StoreLimit;
import dev.earshot.model.Refusal;
import java.text.Normalizer;
import java.util.List;
import java.util.Optional;

/**
 * Validates and compares the paths by which spaces are grouped, such as {@code fleet/eu}. The root
 * is the empty path.
 */
final class SpaceGroupPaths {
  private static final StoreLimit SIZE = StoreLimit.onRequest("group", 1_024, "bytes");
  private static final StoreLimit DEPTH = StoreLimit.onRequest("group depth", 32, "segments");

  private SpaceGroupPaths() {}

  /** The path in Unicode NFC, without slashes at its ends. */
  static String canonical(String text) {
    String path = CharMatcher.is('/').trimFrom(Normalizer.normalize(text, Normalizer.Form.NFC));
    if (path.isEmpty()) {
      return path;
    }
    SpaceValidator.checkText(SIZE, path);
    List<String> segments = Splitter.on('/').splitToList(path);
    DEPTH.check(segments.size());
    for (String segment : segments) {
      if (segment.isBlank() || segment.equals(".") || segment.equals("..")) {
        throw Refusal.invalid("group \"" + text + "\" has a segment that is blank, . or ..");
      }
    }
    return path;
  }

  /** The group directly below {@code ancestor} that leads to {@code path}, if path is below it. */
  static Optional<String> childToward(String ancestor, String path) {
    String prefix = ancestor.isEmpty() ? "" : ancestor + "/";
    if (path.equals(ancestor) || !path.startsWith(prefix)) {
      return Optional.empty();
    }
    int end = path.indexOf('/', prefix.length());
    return Optional.of(end < 0 ? path : path.substring(0, end));
  }
}
