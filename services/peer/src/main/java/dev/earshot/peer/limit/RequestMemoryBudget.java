package dev.earshot.peer.limit;

import dev.earshot.runtime.limit.MemoryBudget;
import dev.earshot.runtime.limit.RequestLimits;
import jakarta.inject.Singleton;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Supplier;

/**
 * Bounds the memory of clients' requests that are still arriving, over gRPC, HTTP and OPAX
 * together.
 */
@Singleton
public final class RequestMemoryBudget {

  /**
   * The first bytes of each request are not counted, so that large requests cannot crowd out small
   * ones.
   */
  private static final int FREE_BYTES = 64 << 10;

  private static final int SHARE_BYTES = 48 << 20;

  private final Map<String, MemoryBudget> shares = new HashMap<>();
  private final MemoryBudget total = new MemoryBudget("requests still being received", 64 << 20);

  /** For requests that are read before their caller is known. They all have one share. */
  public Claim claim() {
    return claim(() -> "");
  }

  /**
   * {@code client} is called only once a request proves large, when its caller is known. It may
   * throw.
   */
  public Claim claim(Supplier<String> client) {
    return new Claim(client);
  }

  /** The memory that one request has reserved. */
  public final class Claim {
    private final Supplier<String> client;
    private String holder = "";
    private long takenBytes;

    private Claim(Supplier<String> client) {
      this.client = client;
    }

    /** Throws if the request is too large, or if there is no room for it now. */
    public void growTo(long bytes) {
      RequestLimits.checkSize(bytes);
      long more = bytes - FREE_BYTES - takenBytes;
      if (more <= 0) {
        return;
      }
      holder = client.get();
      MemoryBudget share = shares.get(holder);
      if (share == null) {
        share = new MemoryBudget("one client's requests still being received", SHARE_BYTES);
      }
      share.check(more);
      total.take(more);
      share.take(more);
      shares.put(holder, share);
      takenBytes += more;
    }

    public void release() {
      if (takenBytes == 0) {
        return;
      }
      total.release(takenBytes);
      shares.computeIfPresent(
          holder,
          (same, share) -> {
            share.release(takenBytes);
            return share.isUnused() ? null : share;
          });
      takenBytes = 0;
    }
  }
}
