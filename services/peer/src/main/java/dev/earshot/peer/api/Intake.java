package dev.earshot.peer.api;

import dev.earshot.model.Limit;
import dev.earshot.model.Refusal;
import jakarta.inject.Singleton;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Supplier;

/** Bounds the clients' requests that are still arriving, over gRPC and HTTP together. */
@Singleton
public final class Intake {
  /** Room for the largest payload in JSON's longest escapes. */
  public static final int MAX_REQUEST_BYTES = 8 << 20;

  /** Small requests arrive in one piece, and large ones must not crowd them out. */
  private static final int FREE_BYTES = 64 << 10;

  private static final int SHARE_BYTES = 48 << 20;

  private final Map<String, Allowance> shares = new HashMap<>();
  private final Allowance allowance = new Allowance("requests still being received", 64 << 20);

  public static void checkSize(long bytes) {
    if (bytes > MAX_REQUEST_BYTES) {
      throw new Refusal(
          Refusal.Kind.TOO_LARGE,
          "request size is %s, past the limit of %s bytes (the limit of a payload is %s bytes)"
              .formatted(bytes, MAX_REQUEST_BYTES, Limit.PAYLOAD.max()));
    }
  }

  /** For requests that are read before their caller is known. They all have one share. */
  public Claim claim() {
    return claim(() -> "");
  }

  /**
   * {@code client} is asked whenever a request proves large, by when its caller is known. It may
   * throw.
   */
  public Claim claim(Supplier<String> client) {
    return new Claim(client);
  }

  /** The room that one request takes. */
  public final class Claim {
    private final Supplier<String> client;
    private String holder = "";
    private long takenBytes;

    private Claim(Supplier<String> client) {
      this.client = client;
    }

    /** Throws if the request is too large, or if there is no room for it now. */
    public void growTo(long bytes) {
      checkSize(bytes);
      long more = bytes - FREE_BYTES - takenBytes;
      if (more <= 0) {
        return;
      }
      holder = client.get();
      Allowance share = shares.get(holder);
      if (share == null) {
        share = new Allowance("one client's requests still being received", SHARE_BYTES);
      }
      share.check(more);
      allowance.take(more);
      share.take(more);
      shares.put(holder, share);
      takenBytes += more;
    }

    public void release() {
      if (takenBytes == 0) {
        return;
      }
      allowance.giveBack(takenBytes);
      shares.computeIfPresent(
          holder,
          (same, share) -> {
            share.giveBack(takenBytes);
            return share.isUnused() ? null : share;
          });
      takenBytes = 0;
    }
  }
}
