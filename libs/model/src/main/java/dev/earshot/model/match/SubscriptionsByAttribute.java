package dev.earshot.model.match;

import java.util.HashMap;
import java.util.Map;
import org.roaringbitmap.RoaringBitmap;

/**
 * An inverted index from attributes to subscriptions. It evaluates an audience for all
 * subscriptions at once, as operations on bitmaps of their slot numbers.
 */
final class SubscriptionsByAttribute {
  private final RoaringBitmap everyone = new RoaringBitmap();
  private final Map<String, RoaringBitmap> holders = new HashMap<>();
  private final BooleanExpression.Algebra<AudienceTerm, RoaringBitmap> algebra =
      new BooleanExpression.Algebra<>(
          everyone,
          this::selectedBy,
          (a, b) -> RoaringBitmap.and(a, b),
          (a, b) -> RoaringBitmap.or(a, b));

  boolean isEmpty() {
    return everyone.isEmpty() && holders.isEmpty();
  }

  void add(int slot, Attributes attributes) {
    everyone.add(slot);
    for (String attribute : attributes.asList()) {
      holders.computeIfAbsent(attribute, unused -> new RoaringBitmap()).add(slot);
    }
  }

  void remove(int slot, Attributes attributes) {
    everyone.remove(slot);
    for (String attribute : attributes.asList()) {
      holders.computeIfPresent(
          attribute,
          (unused, slots) -> {
            slots.remove(slot);
            return slots.isEmpty() ? null : slots;
          });
    }
  }

  /** The result may be one of this index's own sets, so it must not be changed or kept. */
  RoaringBitmap selectedBy(Audience audience) {
    return audience.expression().evaluate(algebra);
  }

  private RoaringBitmap selectedBy(AudienceTerm term) {
    if (term instanceof AudienceTerm.Not not) {
      return RoaringBitmap.andNot(everyone, not.operand().evaluate(algebra));
    }
    RoaringBitmap slots = holders.get(((AudienceTerm.Has) term).attribute());
    return slots == null ? new RoaringBitmap() : slots;
  }
}
