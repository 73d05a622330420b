package dev.earshot.peer.api;

import dev.earshot.model.Refusal;

/** Memory shared by requests that cannot be slowed down, and so are refused when it runs out. */
public final class Allowance {
  private final String what;
  private final long maxBytes;
  private long takenBytes;

  public Allowance(String what, long maxBytes) {
    this.what = what;
    this.maxBytes = maxBytes;
  }

  public void take(long bytes) {
    check(bytes);
    takenBytes += bytes;
  }

  void check(long bytes) {
    if (bytes > 0 && takenBytes + bytes > maxBytes) {
      throw new Refusal(
          Refusal.Kind.EXHAUSTED,
          "%s are at this peer's limit of %s bytes; send fewer at once".formatted(what, maxBytes));
    }
  }

  public void giveBack(long bytes) {
    takenBytes -= bytes;
  }

  boolean isUnused() {
    return takenBytes == 0;
  }
}
