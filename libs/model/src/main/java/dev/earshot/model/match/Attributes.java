package dev.earshot.model.match;

import dev.earshot.model.InputLimit;
import dev.earshot.model.Refusal;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The set of attributes that audiences select a member or a peer by. */
public final class Attributes {
  private final List<String> sorted;

  private Attributes(List<String> sorted) {
    this.sorted = sorted;
  }

  public static Attributes of(Collection<String> attributes) {
    InputLimit.ATTRIBUTES.check(attributes.size());
    return new Attributes(
        attributes.stream().map(Attributes::checked).distinct().sorted().toList());
  }

  private static String checked(String attribute) {
    if (attribute.isEmpty()) {
      throw Refusal.invalid("an attribute is empty");
    }
    if (!UnicodeText.isUnicode(attribute)) {
      throw UnicodeText.notUnicode("an attribute");
    }
    return UnicodeText.normalize(attribute, InputLimit.ATTRIBUTE);
  }

  public boolean contains(String attribute) {
    return containsNormalized(UnicodeText.normalize(attribute));
  }

  boolean containsNormalized(String attribute) {
    return Collections.binarySearch(sorted, attribute) >= 0;
  }

  /** In NFC, sorted, and each once. */
  public List<String> asList() {
    return sorted;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Attributes attributes && sorted.equals(attributes.sorted);
  }

  @Override
  public int hashCode() {
    return sorted.hashCode();
  }

  @Override
  public String toString() {
    return sorted.toString();
  }
}
