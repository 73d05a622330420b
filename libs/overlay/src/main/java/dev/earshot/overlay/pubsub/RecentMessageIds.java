package dev.earshot.overlay.pubsub;

import java.nio.charset.StandardCharsets;
import org.apache.commons.codec.digest.MurmurHash3;
import org.jspecify.annotations.Nullable;

/**
 * A hash table of the latest message ids, for finding duplicates. It keeps a 128-bit hash of each,
 * with a value. A busy peer replaces all of them several times a second, so they are in a ring
 * buffer of numbers, which gives the garbage collector nothing to copy.
 *
 * <p>Entries are numbered from 1, and each has the number of the one before it in its bucket.
 * Forgetting an entry only advances {@code oldest}, at which the search of a bucket stops.
 */
final class RecentMessageIds<T> {
  private static final int FIRST_CAPACITY = 8;

  // Where the parts of one entry are in the ring.
  private static final int HIGH = 0;
  private static final int LOW = 1;
  private static final int TIME = 2;
  private static final int EARLIER = 3;
  private static final int STRIDE = 4;

  private final int maxSize;
  private long[] ring = new long[FIRST_CAPACITY * STRIDE];
  private long[] latestByBucket = new long[FIRST_CAPACITY];
  private @Nullable Object[] values = new Object[FIRST_CAPACITY];
  private long oldest = 1;
  private long next = 1;

  /** An id's hash. */
  record Key(long high, long low) {
    static Key of(String id) {
      long[] hash = MurmurHash3.hash128x64(id.getBytes(StandardCharsets.UTF_8));
      return new Key(hash[0], hash[1]);
    }
  }

  RecentMessageIds(int maxSize) {
    this.maxSize = maxSize;
  }

  /** The value that was added last under this key. */
  @SuppressWarnings("unchecked") // Only add() stores values.
  @Nullable T get(Key key) {
    for (long entry = latestByBucket[slot(key.low())]; entry >= oldest; ) {
      int at = slot(entry) * STRIDE;
      if (ring[at + HIGH] == key.high() && ring[at + LOW] == key.low()) {
        return (T) values[slot(entry)];
      }
      entry = ring[at + EARLIER];
    }
    return null;
  }

  void add(Key key, T value, long time) {
    if (next - oldest == maxSize) {
      values[slot(oldest++)] = null;
    } else if (next - oldest == values.length) {
      resize(2 * values.length);
    }
    write(next++, key.high(), key.low(), time, value);
  }

  void forgetBefore(long time) {
    while (oldest < next && ring[slot(oldest) * STRIDE + TIME] < time) {
      values[slot(oldest++)] = null;
    }
    if (values.length > FIRST_CAPACITY && next - oldest < values.length / 4) {
      resize(Math.max(FIRST_CAPACITY, 4 * Integer.highestOneBit((int) (next - oldest))));
    }
  }

  private void write(long entry, long high, long low, long time, @Nullable Object value) {
    int at = slot(entry) * STRIDE;
    ring[at + HIGH] = high;
    ring[at + LOW] = low;
    ring[at + TIME] = time;
    ring[at + EARLIER] = latestByBucket[slot(low)];
    latestByBucket[slot(low)] = entry;
    values[slot(entry)] = value;
  }

  private void resize(int capacity) {
    long[] oldRing = ring;
    @Nullable Object[] oldValues = values;
    ring = new long[capacity * STRIDE];
    latestByBucket = new long[capacity];
    values = new Object[capacity];
    for (long entry = oldest; entry < next; entry++) {
      int slot = (int) entry & (oldValues.length - 1);
      int at = slot * STRIDE;
      write(entry, oldRing[at + HIGH], oldRing[at + LOW], oldRing[at + TIME], oldValues[slot]);
    }
  }

  private int slot(long number) {
    return (int) number & (values.length - 1);
  }
}
