package dev.earshot.model;

import dev.earshot.v1.Space;
import java.text.Normalizer;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The {@code opax://} URIs by which OPAX messages name spaces. They are never resolved. */
public final class SpaceUri {
  /** For messages that concern no space. */
  public static final String INTERNAL = "opax://www.mminf.univie.ac.at/opax/space/internal";

  /** The OPAX thesis spells the internal URI in two ways. */
  private static final Set<String> INTERNAL_FORMS =
      Set.of(INTERNAL, "opax://www.mminf.univie.ac.at/space/internal");

  private static final String SCHEME = "opax://";
  private static final String BY_NAME = SCHEME + "earshot/";

  /** What RFC 3986 allows in both a host and a path, and the letters and digits of any script. */
  private static final String PLAIN = "\\p{L}\\p{M}\\p{N}._~%!$&'()*+,;=:\\-";

  private static final Pattern FORM =
      Pattern.compile("(?i:opax)://([" + PLAIN + "\\[\\]]++)(/[" + PLAIN + "/@]*+|)");

  private SpaceUri() {}

  /** The URI that a space is known by: its own, or else the one that every space has. */
  public static String of(Space space) {
    return space.getUri().isEmpty() ? BY_NAME + space.getName() : space.getUri();
  }

  /** The name in a canonical URI of the form {@code opax://earshot/NAME}. */
  public static Optional<String> nameIn(String uri) {
    return uri.startsWith(BY_NAME)
        ? Optional.of(uri.substring(BY_NAME.length()))
        : Optional.empty();
  }

  public static boolean isInternal(String canonical) {
    return INTERNAL_FORMS.contains(canonical);
  }

  /** A URI that a space may take for its own, in canonical form. Empty stands for none. */
  public static String checked(String text) {
    if (text.isEmpty()) {
      return text;
    }
    InputLimit.URI.check(text);
    String uri = canonical(text);
    if (isInternal(uri)) {
      throw Refusal.invalid("the URI " + uri + " is that of OPAX's internal space");
    }
    if (nameIn(uri).isPresent()) {
      throw Refusal.invalid(
          "URIs below " + BY_NAME + " are reserved: each space has the one with its name");
    }
    return uri;
  }

  /** With the scheme and the host in lower case, so that equal URIs are equal strings. */
  public static String canonical(String text) {
    Matcher parts = FORM.matcher(Normalizer.normalize(text, Normalizer.Form.NFC));
    if (!parts.matches()) {
      throw Refusal.invalid(
          "a space's URI is opax://HOST/PATH, with no white space, user, query or fragment, not \"%s\""
              .formatted(text));
    }
    return SCHEME + parts.group(1).toLowerCase(Locale.ROOT) + parts.group(2);
  }
}
