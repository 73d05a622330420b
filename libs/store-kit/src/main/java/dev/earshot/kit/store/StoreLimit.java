package dev.earshot.kit.store;

import dev.earshot.model.Refusal;
import dev.earshot.model.Refusal.Kind;

/** A limit that a service puts on a request or on its store. Its refusal names it and its value. */
public record StoreLimit(Kind kind, String label, long max, String unit) {
  /** A limit on a single request, which retrying cannot get past. */
  public static StoreLimit onRequest(String label, long max, String unit) {
    return new StoreLimit(Kind.TOO_LARGE, label, max, unit);
  }

  /** A limit on all that the store holds. */
  public static StoreLimit onTotal(String label, long max, String unit) {
    return new StoreLimit(Kind.EXHAUSTED, label, max, unit);
  }

  public void check(long value) {
    if (value > max) {
      throw new Refusal(
          kind, "%s is %s, past the limit of %s %s".formatted(label, value, max, unit));
    }
  }
}
