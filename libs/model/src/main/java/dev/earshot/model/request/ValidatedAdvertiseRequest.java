package dev.earshot.model.request;

import dev.earshot.model.InputLimit;
import dev.earshot.model.match.Attributes;
import dev.earshot.model.match.Filter;
import dev.earshot.v1.Advertisement;

/**
 * A request to advertise that has passed every check.
 *
 * @param filter which records the member may hold
 * @param filterAnswers the peer drops records of the member's answers that a query does not accept
 */
public record ValidatedAdvertiseRequest(
    String name, Attributes attributes, Filter filter, boolean filterAnswers) {
  public static ValidatedAdvertiseRequest of(Advertisement advertisement) {
    InputLimit.NAME.check(advertisement.getName());
    return new ValidatedAdvertiseRequest(
        advertisement.getName(),
        Attributes.of(advertisement.getAttributesList()),
        Filter.parse(advertisement.getFilter()),
        advertisement.getFilterAnswers());
  }
}
