package dev.earshot.overlay.delivery;

import dev.earshot.model.Limit;
import dev.earshot.model.match.Attributes;
import dev.earshot.model.match.Filter;
import dev.earshot.v1.Advertisement;

/** An advertisement that has passed every check. */
public record AdvertisementSpec(
    String name, Attributes attributes, Filter filter, boolean filterAnswers) {
  public static AdvertisementSpec of(Advertisement advertisement) {
    Limit.NAME.check(advertisement.getName());
    return new AdvertisementSpec(
        advertisement.getName(),
        Attributes.of(advertisement.getAttributesList()),
        Filter.parse(advertisement.getFilter()),
        advertisement.getFilterAnswers());
  }
}
