package dev.earshot.peer.testing;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;

import io.quarkus.test.common.QuarkusTestResourceLifecycleManager;
import io.quarkus.test.junit.QuarkusTestProfile;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** A second peer under test, which authenticates and has low limits. */
public final class GuardedPeer implements QuarkusTestProfile {
  @Override
  public Map<String, String> getConfigOverrides() {
    return Map.of(
        "earshot.limits.connections", "12",
        "earshot.limits.connections-per-client", "5",
        "earshot.limits.pending-connections", "20",
        "earshot.limits.members", "6",
        "earshot.limits.members-per-client", "4",
        "earshot.limits.queries-per-client", "1",
        "earshot.limits.request-timeout", "1s",
        "earshot.limits.publish-rate", "20");
  }

  @Override
  public List<TestResourceEntry> testResources() {
    return List.of(new TestResourceEntry(Keys.class));
  }

  /** The peer's key set. */
  public static final class Keys implements QuarkusTestResourceLifecycleManager {
    public final TestIssuer issuer = TestIssuer.ecdsa("first");
    private Path file;

    @Override
    public Map<String, String> start() {
      try {
        file = Files.createTempFile("keys", ".json");
        publish(issuer);
      } catch (IOException failure) {
        throw new UncheckedIOException(failure);
      }
      return Map.of(
          "earshot.auth.jwks",
          file.toString(),
          "earshot.auth.jwks-refresh",
          "1s",
          "earshot.auth.issuer",
          TestIssuer.NAME,
          "earshot.auth.audience",
          TestIssuer.AUDIENCE,
          "earshot.auth.admins",
          "root, ops:*");
    }

    public void publish(TestIssuer... issuers) throws IOException {
      Path next = Files.createTempFile("keys", ".json");
      Files.move(Files.writeString(next, TestIssuer.keySet(issuers)), file, ATOMIC_MOVE);
    }

    @Override
    public void inject(TestInjector injector) {
      injector.injectIntoFields(this, new TestInjector.MatchesType(Keys.class));
    }

    @Override
    public void stop() {
      file.toFile().deleteOnExit();
    }
  }
}
