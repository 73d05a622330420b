package dev.earshot.runtime.limit;

import dev.earshot.model.InputLimit;
import dev.earshot.model.Refusal;

/**
 * How much of a peer its clients' requests may take.
 *
 * @param members open subscriptions and advertisements
 * @param queries queries and member listings under way
 * @param publishRate messages a second, for each client
 */
public record RequestLimits(
    int members, int membersPerClient, int queries, int queriesPerClient, int publishRate) {
  /** Room for the largest payload in JSON's longest escapes. */
  public static final int MAX_REQUEST_BYTES = 8 << 20;

  public static void checkSize(long bytes) {
    if (bytes > MAX_REQUEST_BYTES) {
      throw new Refusal(
          Refusal.Kind.TOO_LARGE,
          "request size is %s, past the limit of %s bytes (the limit of a payload is %s bytes)"
              .formatted(bytes, MAX_REQUEST_BYTES, InputLimit.PAYLOAD.max()));
    }
  }
}
