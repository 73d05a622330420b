package dev.earshot.fuzz;

import static dev.earshot.fuzz.FuzzAssertions.check;
import static dev.earshot.fuzz.FuzzAssertions.checkEqual;

import dev.earshot.model.Refusal;
import dev.earshot.model.match.Attributes;
import dev.earshot.model.match.Audience;
import dev.earshot.sim.check.ReferenceMatcher;
import java.util.List;

/**
 * Fuzzes audiences. The input has an audience on the first line, and one of a member's attributes
 * on each further line.
 */
public final class AudienceTarget {
  private AudienceTarget() {}

  public static void fuzzerTestOneInput(byte[] input) {
    List<String> lines = FuzzAssertions.lines(input, 1);
    String text = lines.get(0);
    FuzzAssertions.parsed(text, Audience::parse)
        .ifPresent(audience -> examine(audience, text, lines.subList(1, lines.size())));
  }

  private static void examine(Audience audience, String text, List<String> given) {
    Audience printed = Audience.parse(audience.toString());
    checkEqual(printed, audience, "printing keeps an audience");
    Attributes attributes;
    try {
      attributes = Attributes.of(given);
    } catch (Refusal unusable) {
      return;
    }
    checkEqual(Attributes.of(attributes.asList()), attributes, "listing keeps attributes");
    boolean selects = audience.selects(attributes);
    checkEqual(
        selects,
        ReferenceMatcher.audience(text).test(ReferenceMatcher.attributes(given)),
        "the rule agrees");
    checkEqual(printed.selects(attributes), selects, "printing keeps the meaning");
    checkEqual(
        audience.maySelect(attributes::contains, attributes::contains),
        selects,
        "the bound is exact for one member");
    check(
        !selects || audience.maySelect(attributes::contains, attribute -> false),
        "a group is not ruled out if one of it is selected");
  }
}
