package dev.earshot.peer.identity;

import static dev.earshot.peer.testing.TestIssuer.expiringIn;
import static io.grpc.Status.Code.UNAUTHENTICATED;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.peer.testing.EventSource;
import dev.earshot.peer.testing.GuardedFixture;
import dev.earshot.peer.testing.GuardedPeer;
import dev.earshot.peer.testing.TestClient;
import dev.earshot.peer.testing.TestIssuer;
import dev.earshot.testing.fakes.RecordingStreamObserver;
import dev.earshot.v1.Message;
import dev.earshot.v1.MessagingServiceGrpc;
import dev.earshot.v1.PublishStreamRequest;
import dev.earshot.v1.PublishStreamResponse;
import io.quarkus.test.junit.QuarkusTest;
import io.quarkus.test.junit.TestProfile;
import java.time.Instant;
import java.util.Base64;
import java.util.List;
import javax.crypto.spec.SecretKeySpec;
import org.jose4j.jws.JsonWebSignature;
import org.jose4j.jwt.NumericDate;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@QuarkusTest
@TestProfile(GuardedPeer.class)
class AuthenticationTest extends GuardedFixture {
  @Test
  void aTokenMustBeThereAndInDateAndMadeOutToThisPeer() {
    TestIssuer issuer = keys.issuer;
    var later = NumericDate.fromSeconds(Instant.now().getEpochSecond() + 300);
    double failures = metric("earshot_auth_failures_total");

    assertRejected(null, "needs a token");
    assertRejected(issuer.token("root", expiringIn(-1)), "expired");
    assertRejected(issuer.token("root", expiringIn(-3_600)), "expired");
    assertRejected(issuer.token("root", claims -> claims.unsetClaim("exp")), "no expiry");
    assertRejected(issuer.token("root", claims -> claims.setNotBefore(later)), "not valid yet");
    assertRejected(issuer.token("root", claims -> claims.setAudience("api")), "audience");
    assertRejected(issuer.token("root", claims -> claims.unsetClaim("aud")), "audience");
    assertRejected(issuer.token("root", claims -> claims.setIssuer("other")), "issuer");
    assertRejected(issuer.token("root", claims -> claims.unsetClaim("iss")), "issuer");
    assertRejected(issuer.token(null, claims -> claims.setClaim("upn", "root")), "no subject");
    assertRejected(issuer.token("earshot:cluster"), "reserved");

    assertThat(metric("earshot_auth_failures_total")).isEqualTo(failures + 22);
    assertThat(with(null).post("default").text()).containsIgnoringCase("WWW-Authenticate: Bearer");
    String good = issuer.token("ops:1", claims -> claims.setAudience(List.of("api", "earshot")));
    with(good).publish("default");
    with(good).post("default").is(200, "'id'");
  }

  @Test
  void onlyASignatureByAKeyOfTheSetCounts() throws Exception {
    String[] admin = keys.issuer.token("root").split("\\.", -1);
    String[] nobody = keys.issuer.token("nobody").split("\\.", -1);
    var withPublicKeyAsSecret = new JsonWebSignature();
    withPublicKeyAsSecret.setEncodedPayload(admin[1]);
    withPublicKeyAsSecret.setAlgorithmHeaderValue("HS256");
    withPublicKeyAsSecret.setKey(
        new SecretKeySpec(keys.issuer.key().getPublicKey().getEncoded(), "HmacSHA256"));

    assertRejected(nobody[0] + "." + admin[1] + "." + nobody[2], "no valid signature");
    assertRejected(admin[0] + "." + admin[1] + ".", "no valid signature");
    assertRejected(TestIssuer.ecdsa("first").token("root"), "no valid signature");
    assertRejected(encode("{\"alg\":\"none\"}") + "." + admin[1] + ".", "is not signed with");
    assertRejected(withPublicKeyAsSecret.getCompactSerialization(), "is not signed with");
    assertRejected("hunter2", "not a JWT");
    assertRejected("a".repeat(17_000), "16384");
  }

  @Test
  @Tag("slow")
  void everyKindOfStreamEndsWithItsToken() throws Exception {
    TestClient brief = with(keys.issuer.token("root", expiringIn(3)));
    var lasting = as("root").subscribe("default");
    var events = brief.subscribe("default");
    var questions = brief.advertise("default");
    var receipts = new RecordingStreamObserver<PublishStreamResponse>();
    MessagingServiceGrpc.newStub(brief.channel)
        .publishStream(receipts)
        .onNext(PublishStreamRequest.newBuilder().addMessages(Message.newBuilder()).build());

    try (var source = new EventSource("default", "topic=quiet", brief.header())) {
      source.next("ready");
      assertThat(source.next("error").data().get("status").asInt()).isEqualTo(401);
    }

    assertThat(ready(events)).isNotEmpty();
    assertThat(questions.next().hasReady()).isTrue();
    assertThat(receipts.next().getResults(0).hasAccepted()).isTrue();
    for (RecordingStreamObserver<?> stream : List.of(events, questions, receipts)) {
      assertEnds(stream, UNAUTHENTICATED, "expired");
    }
    assertRefused(() -> brief.publish("default"), UNAUTHENTICATED, "expired");
    assertThat(ready(lasting)).isNotEmpty();
    awaitUsed("members", 1);
  }

  @Test
  void aNewKeyWorksAtOnceAndAWithdrawnOneEndsItsStreams() throws Exception {
    TestIssuer second = TestIssuer.ecdsa("second");
    keys.publish(keys.issuer, second);
    TestClient client = with(second.token("root"));
    var events = client.subscribe("default");
    ready(events);

    keys.publish(keys.issuer);

    assertEnds(events, UNAUTHENTICATED, "withdrawn");
    client.post("default").isProblem(401, "withdrawn");
    as("root").publish("default");
  }

  private void assertRejected(String token, String cause) {
    try (TestClient client = with(token)) {
      assertRefused(() -> client.publish("default"), UNAUTHENTICATED, cause);
      client.post("default").isProblem(401, cause);
    }
  }

  private static String encode(String json) {
    return Base64.getUrlEncoder().withoutPadding().encodeToString(json.getBytes(UTF_8));
  }
}
