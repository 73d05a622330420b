package dev.earshot.model;

import java.util.regex.Pattern;

/** Validates the names of spaces. */
public final class SpaceNameValidator {
  /** The space that always exists, and that a request without a name means. */
  public static final String DEFAULT = "default";

  private static final Pattern FORM = Pattern.compile("[a-z0-9-]+");

  private SpaceNameValidator() {}

  public static void check(String name) {
    InputLimit.NAME.check(name);
    if (!FORM.matcher(name).matches()) {
      throw Refusal.invalid(
          "a space's name is one or more lower-case letters, digits and -, not \"" + name + "\"");
    }
  }
}
