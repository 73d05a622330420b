package dev.earshot.peer.api;

import dev.earshot.overlay.input.Limit;
import dev.earshot.overlay.input.Refusal;
import jakarta.inject.Singleton;

/** Bounds the clients' requests that are still arriving, over gRPC and HTTP together. */
@Singleton
public final class Intake {
  /** Room for the largest payload in JSON's longest escapes. */
  public static final int MAX_REQUEST_BYTES = 8 << 20;

  /** Small requests arrive in one piece, and large ones must not crowd them out. */
  private static final int FREE_BYTES = 64 << 10;

  private final Allowance allowance = new Allowance("requests still being received", 64 << 20);

  public static void checkSize(long bytes) {
    if (bytes > MAX_REQUEST_BYTES) {
      throw new Refusal(
          Refusal.Kind.TOO_LARGE,
          "request size is %s, past the limit of %s bytes (the limit of a payload is %s bytes)"
              .formatted(bytes, MAX_REQUEST_BYTES, Limit.PAYLOAD.max()));
    }
  }

  public Claim claim() {
    return new Claim();
  }

  /** The room that one request takes. */
  public final class Claim {
    private long takenBytes;

    private Claim() {}

    /** Throws if the request is too large, or if there is no room for it now. */
    public void growTo(long bytes) {
      checkSize(bytes);
      long more = Math.max(0, bytes - FREE_BYTES - takenBytes);
      allowance.take(more);
      takenBytes += more;
    }

    public void release() {
      allowance.giveBack(takenBytes);
      takenBytes = 0;
    }
  }
}
