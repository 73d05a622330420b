package dev.earshot.peer.identity;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.earshot.peer.testing.TestIssuer;
import dev.earshot.pki.CertificateAuthority;
import dev.earshot.runtime.access.Caller;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.smallrye.jwt.auth.principal.DefaultJWTParser;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class ServiceAccountTest {
  private static final String CLUSTER = "https://some-cluster.invalid";
  private static final String SUBJECT = "system:serviceaccount:shop:till";

  @TempDir Path account;
  @AutoClose private final MockApiServer api = new MockApiServer();
  @AutoClose private SigningKeySet keys;
  private final TestIssuer signer = TestIssuer.rsa("first");
  private TokenVerifier verifier;

  ServiceAccountTest() throws Exception {}

  @BeforeEach
  void mountTheAccount() throws IOException {
    api.keySet = TestIssuer.keySet(signer);
    renewOwnToken("peer");
    trust(api.authority);
  }

  @Test
  void aTokenOfThePodsOwnClusterIsGoodIfItIsForTheAudience() throws Exception {
    start();

    assertThat(verify(token(signer, SUBJECT, "earshot")).subject()).isEqualTo(SUBJECT);
    assertRefused(token(signer, SUBJECT, CLUSTER), "not for the audience \"earshot\"");
    assertRefused(signer.token(SUBJECT), "not from the issuer");
  }

  @Test
  void keysAndThePodsTokenRotateAndAFailedLoadKeepsTheKeys() throws Exception {
    start();
    Caller before = verify(token(signer, SUBJECT, "earshot"));
    TestIssuer next = TestIssuer.ecdsa("next");
    String signedByNext = token(next, SUBJECT, "earshot");

    api.keySet = "<html>";
    assertRefused(signedByNext, "no valid signature");
    assertThat(before.credential().whyInvalid()).isNull();

    api.keySet = TestIssuer.keySet(next);
    renewOwnToken("renewed");
    assertThat(verify(signedByNext).subject()).isEqualTo(SUBJECT);
    assertThat(before.credential().whyInvalid()).hasMessageContaining("withdrawn");
  }

  @Test
  void aServerUnderAnotherCaGetsNoTokenAndGivesNoKeys() throws Exception {
    trust(MockApiServer.newAuthority());
    start();

    assertRefused(token(signer, SUBJECT, "earshot"), "cannot load its key set");
    assertThat(api.requests).hasValue(0);
  }

  @Test
  void madeUpKeysDoNotFloodTheServer() throws Exception {
    start();
    long startedAt = System.nanoTime();

    List<CompletableFuture<List<SigningKeySet.SigningKey>>> found =
        IntStream.range(0, 1_000).mapToObj(i -> keys.find("made-up-" + i)).toList();

    assertThat(found).allSatisfy(each -> assertThat(each.join()).isEmpty());
    long seconds = Duration.ofNanos(System.nanoTime() - startedAt).toSeconds();
    assertThat(api.requests.longValue()).isBetween(1L, seconds + 3);
  }

  private void start() {
    AuthConfig config = StartTest.config(Map.of("kubernetes", "true", "audience", "earshot"));
    TrustedIssuerSettings issuer =
        TrustedIssuerSettings.of(config, new TrustedIssuerSettings.Pod(api.environment(), account));
    keys = new SigningKeySet(issuer.keys(), issuer.refresh(), new SimpleMeterRegistry());
    verifier =
        new TokenVerifier(new DefaultJWTParser(), issuer, keys, Clock.systemUTC(), Runnable::run);
  }

  private Caller verify(String token) throws Exception {
    return verifier.verify(token).get(30, SECONDS);
  }

  private void assertRefused(String token, String cause) {
    assertThatThrownBy(() -> verify(token)).hasMessageContaining(cause);
  }

  private void trust(CertificateAuthority authority) throws IOException {
    Files.writeString(account.resolve("ca.crt"), authority.credential().certificatePem());
  }

  private void renewOwnToken(String name) throws IOException {
    api.acceptedToken = token(signer, "system:serviceaccount:earshot:" + name, CLUSTER);
    Files.writeString(account.resolve("token"), api.acceptedToken);
  }

  private static String token(TestIssuer by, String subject, String audience) {
    return by.token(
        subject,
        claims -> {
          claims.setIssuer(CLUSTER);
          claims.setStringListClaim("aud", audience);
          claims.setIssuedAtToNow();
          claims.setNotBeforeMinutesInThePast(0);
          claims.setClaim("kubernetes.io", Map.of("namespace", "shop"));
        });
  }
}
