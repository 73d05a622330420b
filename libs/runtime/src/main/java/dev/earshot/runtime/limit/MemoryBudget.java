package dev.earshot.runtime.limit;

import dev.earshot.model.Refusal;

/**
 * A number of bytes shared by requests that cannot be slowed down, and so are refused when it runs
 * out.
 */
public final class MemoryBudget {
  private final String what;
  private final long maxBytes;
  private long takenBytes;

  public MemoryBudget(String what, long maxBytes) {
    this.what = what;
    this.maxBytes = maxBytes;
  }

  public void take(long bytes) {
    check(bytes);
    takenBytes += bytes;
  }

  public void check(long bytes) {
    if (bytes > 0 && takenBytes + bytes > maxBytes) {
      throw new Refusal(
          Refusal.Kind.EXHAUSTED,
          "%s are at this peer's limit of %s bytes; send fewer at once".formatted(what, maxBytes));
    }
  }

  public void release(long bytes) {
    takenBytes -= bytes;
  }

  public boolean isUnused() {
    return takenBytes == 0;
  }
}
