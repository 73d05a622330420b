package dev.earshot.peer.identity;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import dev.earshot.model.Refusal;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.netty.util.concurrent.DefaultThreadFactory;
import io.quarkus.runtime.configuration.ConfigurationException;
import java.io.IOException;
import java.security.PublicKey;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import org.jboss.logging.Logger;
import org.jose4j.json.JsonUtil;
import org.jose4j.jwk.JsonWebKey;
import org.jose4j.jwk.JsonWebKeySet;
import org.jose4j.jwk.PublicJsonWebKey;
import org.jose4j.jwk.Use;
import org.jose4j.lang.JoseException;
import org.jspecify.annotations.Nullable;

/**
 * The issuer's public keys (its JWKS), which a thread of its own reloads. If a load fails, the old
 * keys stay.
 */
final class SigningKeySet implements AutoCloseable {
  private static final Logger LOG = Logger.getLogger(SigningKeySet.class);

  /**
   * The least time between loads. An unknown key id causes one, and anyone can make such ids up.
   */
  private static final long LOAD_GAP_NANOS = SECONDS.toNanos(1);

  record SigningKey(@Nullable String id, String thumbprint, PublicKey value) {
    boolean mayBe(@Nullable String wanted) {
      return id == null || wanted == null || id.equals(wanted);
    }
  }

  private record Content(List<SigningKey> usable, int leftOut) {}

  private final KeySource source;
  private final Counter failures;
  private final ScheduledExecutorService loader =
      Executors.newSingleThreadScheduledExecutor(new DefaultThreadFactory("key-set", true));
  private final Future<?> refreshing;

  /** Null until a load has succeeded. */
  private volatile @Nullable List<SigningKey> keys;

  private CompletableFuture<Void> loading = CompletableFuture.completedFuture(null);
  private long lastLoadNanos = System.nanoTime() - LOAD_GAP_NANOS;
  private @Nullable Content announced;
  private String lastWarning = "";

  /** A bad file is a mistake, and stops the start. A server may only be down for now. */
  SigningKeySet(KeySource source, Duration refresh, MeterRegistry registry) {
    this.source = source;
    if (source instanceof FileKeySource) {
      try {
        keys = parse(source.read()).usable();
      } catch (IOException unreadable) {
        throw new ConfigurationException(warning(unreadable));
      }
    }
    failures =
        Counter.builder("earshot.auth.key.load.failures")
            .description("Failures to load the key set")
            .register(registry);
    Gauge.builder("earshot.auth.keys", () -> current().size())
        .description("Keys that tokens are checked against")
        .register(registry);
    refreshing = loader.scheduleWithFixedDelay(this::load, 0, refresh.toMillis(), MILLISECONDS);
  }

  /** The keys that may have that id. If there are none, they are first loaded again. */
  CompletableFuture<List<SigningKey>> find(@Nullable String id) {
    List<SigningKey> known = withId(id);
    if (!known.isEmpty()) {
      return CompletableFuture.completedFuture(known);
    }
    return loadSoon()
        .thenApply(
            loaded -> {
              if (keys == null) {
                throw Refusal.unavailable(
                    "this peer cannot load its key set; its log has the cause");
              }
              return withId(id);
            });
  }

  boolean stillHolds(SigningKey key) {
    return current().stream().anyMatch(held -> held.thumbprint().equals(key.thumbprint()));
  }

  @Override
  public void close() {
    refreshing.cancel(true);
    loader.shutdownNow();
  }

  private List<SigningKey> withId(@Nullable String id) {
    return current().stream().filter(key -> key.mayBe(id)).toList();
  }

  private List<SigningKey> current() {
    List<SigningKey> loaded = keys;
    return loaded == null ? List.of() : loaded;
  }

  private synchronized CompletableFuture<Void> loadSoon() {
    if (loading.isDone()) {
      long now = System.nanoTime();
      long delay = Math.max(0, lastLoadNanos + LOAD_GAP_NANOS - now);
      lastLoadNanos = now + delay;
      loading =
          CompletableFuture.runAsync(
              this::load, CompletableFuture.delayedExecutor(delay, NANOSECONDS, loader));
    }
    return loading;
  }

  private void load() {
    try {
      Content loaded = parse(source.read());
      if (!loaded.equals(announced) || !lastWarning.isEmpty()) {
        LOG.infof("Loaded %s keys from %s", loaded.usable().size(), source.location());
        if (loaded.leftOut() > 0) {
          LOG.warnf("Left out %s keys that are damaged or not for signatures", loaded.leftOut());
        }
      }
      announced = loaded;
      keys = loaded.usable();
      lastWarning = "";
    } catch (IOException | RuntimeException failure) {
      failures.increment();
      String warning = warning(failure);
      if (!warning.equals(lastWarning)) {
        lastWarning = warning;
        LOG.warn(warning);
      }
    }
  }

  private String warning(Exception failure) {
    String cause =
        failure.getClass() == IOException.class ? failure.getMessage() : failure.toString();
    return "Cannot load the key set from " + source.location() + ": " + cause;
  }

  /** Leaves out keys for encryption, and shared secrets, with which a peer could forge tokens. */
  private static Content parse(String json) throws IOException {
    if (json.contains("\uFFFD")) {
      throw new IOException("it is not valid UTF-8");
    }
    List<JsonWebKey> all;
    int listed;
    try {
      all = new JsonWebKeySet(json).getJsonWebKeys();
      listed = ((List<?>) Objects.requireNonNull(JsonUtil.parseJson(json).get("keys"))).size();
    } catch (JoseException | RuntimeException malformed) {
      // The cause is left out because it quotes the text, which may be some other, secret file.
      throw new IOException("it is not a JSON Web Key Set, which is {\"keys\":[...]}");
    }
    List<SigningKey> usable =
        all.stream()
            .filter(key -> key instanceof PublicJsonWebKey && !Use.ENCRYPTION.equals(key.getUse()))
            .map(
                key ->
                    new SigningKey(
                        key.getKeyId(),
                        key.calculateBase64urlEncodedThumbprint("SHA-256"),
                        ((PublicJsonWebKey) key).getPublicKey()))
            .toList();
    // The library passes over a key that it cannot read. An empty list withdraws all on purpose.
    if (usable.isEmpty() && listed > 0) {
      throw new IOException("none of its keys is a whole public key for signatures");
    }
    return new Content(usable, listed - usable.size());
  }
}
