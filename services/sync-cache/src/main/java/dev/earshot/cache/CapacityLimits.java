package dev.earshot.cache;

/** How much the cache holds before it refuses to append. */
record CapacityLimits(long maxBytes, long maxSpaceBytes, int maxLogs) {
  static final String MAX_BYTES = "earshot.cache.max-bytes";
  static final String MAX_SPACE_BYTES = "earshot.cache.max-space-bytes";

  CapacityLimits {
    checkPositive(MAX_BYTES, maxBytes);
    checkPositive(MAX_SPACE_BYTES, maxSpaceBytes);
  }

  static CapacityLimits ofBytes(long maxBytes, long maxSpaceBytes) {
    return new CapacityLimits(maxBytes, maxSpaceBytes, 100_000);
  }

  private static void checkPositive(String key, long bytes) {
    if (bytes <= 0) {
      throw new IllegalArgumentException(key + " must be positive, not " + bytes);
    }
  }
}
