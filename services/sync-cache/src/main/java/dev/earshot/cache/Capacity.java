package dev.earshot.cache;

/** How much the cache holds before it refuses to append. */
record Capacity(long maxBytes, int maxLogs) {
  Capacity {
    if (maxBytes <= 0) {
      throw new IllegalArgumentException(
          "earshot.cache.max-bytes must be positive, not " + maxBytes);
    }
  }

  static Capacity ofBytes(long maxBytes) {
    return new Capacity(maxBytes, 100_000);
  }
}
