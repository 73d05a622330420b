package dev.earshot.overlay.delivery;

import dev.earshot.overlay.input.Limit;
import dev.earshot.overlay.match.Attributes;
import dev.earshot.overlay.match.Filter;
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
