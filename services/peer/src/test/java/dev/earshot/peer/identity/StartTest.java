package dev.earshot.peer.identity;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.earshot.peer.testing.TestIssuer;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.quarkus.runtime.configuration.ConfigurationException;
import io.quarkus.runtime.configuration.DurationConverter;
import io.smallrye.config.SmallRyeConfigBuilder;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The settings with which a peer refuses to start. */
class StartTest {
  @TempDir Path dir;

  @Test
  void offLoopbackAPeerAuthenticatesOrIsCalledInsecure() {
    AuthConfig none = config(Map.of());
    for (String host : new String[] {"0.0.0.0", "::"}) {
      assertStops(() -> Authenticator.rules(none, host, false), "earshot.insecure=true");
      assertThat(Authenticator.rules(none, host, true).authenticates()).isFalse();
    }
    assertThat(Authenticator.rules(none, "::1", false).authenticates()).isFalse();
    assertThat(Authenticator.rules(config(Map.of("jwks", "f")), "::", true).authenticates())
        .isTrue();
  }

  @Test
  void halfAConfigurationIsRefusedByWhatItLacks() {
    AuthConfig keyless = config(Map.of("issuer", "i", "audience", "a"));
    assertStops(() -> Authenticator.rules(keyless, "127.0.0.1", true), "earshot.auth.jwks");
    assertStops(() -> issuer(Map.of("jwks", "f", "issuer", "i")), "earshot.auth.audience");
    assertStops(() -> issuer(Map.of("kubernetes", "true")), "earshot.auth.audience");
    assertStops(() -> issuer(Map.of("jwks", "f", "audience", "a")), "earshot.auth.issuer");
    assertStops(() -> issuer(Map.of("kubernetes", "true", "audience", "a")), "is it mounted?");
    assertStops(
        () -> issuer(Map.of("jwks", "http://127.0.0.1/", "issuer", "i", "audience", "a")), "https");
  }

  @Test
  void aBadKeyFileIsNamedAndNotQuoted() throws IOException {
    Path file = dir.resolve("keys.json");
    assertStops(() -> load(file), file + " is missing");
    for (String text : new String[] {"", "hunter2", "{\"hunter2\":1}", "{\"keys\":\"hunter2\"}"}) {
      Files.writeString(file, text);
      assertThatThrownBy(() -> load(file))
          .hasMessageContaining("not a JSON Web Key Set")
          .hasMessageNotContaining("hunter2")
          .hasNoCause();
    }
  }

  @Test
  void aKeyFileMayHaveAByteOrderMarkAndKeysOfNoUse() throws IOException {
    String others = "[{\"kty\":\"oct\",\"k\":\"c2VjcmV0\"},\r\n{\"kty\":\"future\"},";
    String text = TestIssuer.keySet(TestIssuer.ecdsa("good")).replace("[", others);

    try (SigningKeySet keys = load(Files.writeString(dir.resolve("keys.json"), "\uFEFF" + text))) {
      assertThat(keys.find(null).join())
          .extracting(SigningKeySet.SigningKey::id)
          .containsExactly("good");
    }
  }

  @Test
  void aKeyFileMayBeUtf16ButMustHaveAKeyIfItListsAny() throws IOException {
    Path file = dir.resolve("keys.json");
    String text = TestIssuer.keySet(TestIssuer.ecdsa("good"));
    try (SigningKeySet keys = load(Files.writeString(file, text, StandardCharsets.UTF_16))) {
      assertThat(keys.find("good").join()).hasSize(1);
    }

    Files.writeString(file, text.replace("P-256", "P-255"));
    assertStops(() -> load(file), "none of its keys");
    Files.writeString(file, text.replace("good", "clé"), StandardCharsets.ISO_8859_1);
    assertStops(() -> load(file), "not valid UTF-8");
  }

  static AuthConfig config(Map<String, String> settings) {
    var builder =
        new SmallRyeConfigBuilder()
            .withConverter(Duration.class, 200, new DurationConverter())
            .withMapping(AuthConfig.class);
    settings.forEach((key, value) -> builder.withDefaultValue("earshot.auth." + key, value));
    return builder.build().getConfigMapping(AuthConfig.class);
  }

  private TrustedIssuerSettings issuer(Map<String, String> settings) {
    return TrustedIssuerSettings.of(config(settings), new TrustedIssuerSettings.Pod(Map.of(), dir));
  }

  private static SigningKeySet load(Path file) {
    return new SigningKeySet(
        new FileKeySource(file), Duration.ofHours(1), new SimpleMeterRegistry());
  }

  private static void assertStops(ThrowingCallable start, String cause) {
    assertThatThrownBy(start)
        .isInstanceOf(ConfigurationException.class)
        .hasMessageContaining(cause);
  }
}
