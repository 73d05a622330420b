package dev.earshot.peer.identity;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.google.common.hash.HashCode;
import com.google.common.hash.Hashing;
import dev.earshot.model.Refusal;
import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.runtime.access.Caller;
import dev.earshot.runtime.loop.PeerEventLoop;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Turns tokens into callers. Each token is verified once, off the loop, and then cached by its
 * hash.
 */
final class TokenCache {
  private static final int MAX_TOKEN_BYTES = 16 << 10;
  private static final int MAX_KNOWN = 20_000;
  private static final int MAX_VERIFYING = 8_192;
  static final int MAX_VERIFYING_PER_ADDRESS = 1_024;

  private final Function<String, CompletableFuture<Caller>> verifier;
  private final PeerEventLoop loop;

  /** In the order of their last use. */
  private final Map<HashCode, Caller> known = new LinkedHashMap<>(16, 0.75f, true);

  private final Map<HashCode, List<ReplyCallback<Caller>>> verifying = new HashMap<>();
  private final Map<String, Integer> verifyingByAddress = new HashMap<>();

  TokenCache(Function<String, CompletableFuture<Caller>> verifier, PeerEventLoop loop) {
    this.verifier = verifier;
    this.loop = loop;
  }

  /** Replies on the loop, and for one token in the order of the calls. */
  void identify(String token, String address, ReplyCallback<Caller> reply) {
    if (token.length() > MAX_TOKEN_BYTES) {
      reply.fail(TokenVerifier.refusal("is past the limit of " + MAX_TOKEN_BYTES + " bytes"));
      return;
    }
    HashCode hash = Hashing.sha256().hashBytes(token.getBytes(ISO_8859_1));
    Caller caller = known.get(hash);
    List<ReplyCallback<Caller>> waiting = verifying.get(hash);
    if (caller != null) {
      answer(caller, reply);
    } else if (waiting != null) {
      waiting.add(reply);
    } else if (verifying.size() >= MAX_VERIFYING
        || verifyingByAddress.getOrDefault(address, 0) >= MAX_VERIFYING_PER_ADDRESS) {
      reply.fail(Refusal.unavailable("too many new tokens are waiting to be checked"));
    } else {
      verify(token, hash, address, reply);
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Both outcomes are handled.
  private void verify(String token, HashCode hash, String address, ReplyCallback<Caller> first) {
    List<ReplyCallback<Caller>> waiting = new ArrayList<>(List.of(first));
    verifying.put(hash, waiting);
    verifyingByAddress.merge(address, 1, Integer::sum);
    verifier
        .apply(token)
        .whenCompleteAsync(
            (caller, failure) -> {
              verifying.remove(hash);
              verifyingByAddress.computeIfPresent(address, (same, n) -> n == 1 ? null : n - 1);
              if (failure == null) {
                remember(hash, caller);
                waiting.forEach(reply -> loop.guard(() -> answer(caller, reply)));
              } else {
                waiting.forEach(reply -> loop.guard(() -> reply.fail(explain(failure.getCause()))));
              }
            },
            loop);
  }

  private void remember(HashCode hash, Caller caller) {
    known.put(hash, caller);
    if (known.size() > MAX_KNOWN) {
      known.remove(known.keySet().iterator().next());
    }
  }

  private static void answer(Caller caller, ReplyCallback<Caller> reply) {
    Refusal whyInvalid = caller.credential().whyInvalid();
    if (whyInvalid == null) {
      reply.ok(caller);
    } else {
      reply.fail(whyInvalid);
    }
  }

  /** Any other exception comes from a malformed token and may quote it, so it is not logged. */
  private static Refusal explain(@Nullable Throwable failure) {
    return failure instanceof Refusal refusal ? refusal : TokenVerifier.refusal("is malformed");
  }
}
