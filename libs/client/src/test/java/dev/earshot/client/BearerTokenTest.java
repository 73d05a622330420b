package dev.earshot.client;

import static dev.earshot.client.FakePeer.next;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.earshot.v1.Message;
import dev.earshot.v1.PublishResponse;
import dev.earshot.v1.PublishResult;
import dev.earshot.v1.PublishStreamResponse;
import dev.earshot.v1.SubscribeRequest;
import io.grpc.Status;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class BearerTokenTest extends TwoPeers {
  private static final Duration HOUR = Duration.ofHours(1);
  private static final SubscribeRequest ALL = SubscribeRequest.getDefaultInstance();
  private static final PublishStreamResponse ACCEPTED =
      PublishStreamResponse.newBuilder()
          .addResults(PublishResult.newBuilder().setAccepted(PublishResponse.getDefaultInstance()))
          .build();

  private Path file;

  @BeforeEach
  void useTokenFile(@TempDir Path dir) throws IOException {
    file = Files.writeString(dir.resolve("token"), "old\n");
    first.token = "old";
    use(builder(HOUR).tokenFile(file));
  }

  @Test
  void aSubscriptionWhoseTokenExpiresWaitsForTheFreshOne() throws Exception {
    client.subscribe(ALL, event -> {});
    first.token = "new";
    next(first.subscriptions).fail(Status.UNAUTHENTICATED, "the token has expired");
    await().until(() -> first.turnedAway.get() > 0);

    Files.writeString(file, "new");

    assertThat(next(first.subscriptions).request().getFrom()).isEqualTo("start");
  }

  @Test
  @Tag("slow")
  void aSubscriptionEndsIfNoFreshTokenComes() throws Exception {
    use(builder(HOUR).tokenFile(file).timeouts(new Timeouts(Duration.ofSeconds(3), HOUR, HOUR)));
    Subscription subscription = client.subscribe(ALL, event -> {});
    first.token = "new";
    next(first.subscriptions).fail(Status.UNAUTHENTICATED, "the token has expired");

    assertThat(failureOf(subscription.ended())).hasMessage("the token has expired");
  }

  @Test
  void aFixedTokenOrAWithdrawnGrantEndsASubscriptionAtOnce() throws Exception {
    use(builder(HOUR).token("old"));
    for (Status status : List.of(Status.UNAUTHENTICATED, Status.PERMISSION_DENIED)) {
      Subscription subscription = client.subscribe(ALL, event -> {});
      next(first.subscriptions).fail(status, "no more");

      assertThat(failureOf(subscription.ended())).hasMessage("no more");
    }
  }

  @Test
  void aRefusedTokenIsNotTriedAgain() {
    first.token = "another";

    assertThatThrownBy(() -> client.subscribe(ALL, event -> {})).hasMessageContaining("expired");
    assertThatThrownBy(() -> client.publish(topic("a"))).hasMessageContaining("expired");
    assertThat(failureOf(client.publishAsync(topic("a")))).hasMessageContaining("expired");
    assertThat(first.turnedAway).hasValue(3);
  }

  @Test
  void aBatchThatTheExpiryCaughtGoesAgainWithTheFreshToken() throws Exception {
    var before = client.publishAsync(topic("before"));
    next(first.batches).send(ACCEPTED);
    before.get();
    var caught = client.publishAsync(topic("caught"));
    var unanswered = next(first.batches);

    Files.writeString(file, "new");
    first.token = "new";
    unanswered.fail(Status.UNAUTHENTICATED, "the token has expired");

    var again = next(first.batches);
    assertThat(again.request()).isEqualTo(unanswered.request());
    again.send(ACCEPTED);
    assertThat(caught.get()).isNotNull();
  }

  @Test
  void aFileThatIsBeingReplacedLeavesTheTokenAsItWas() throws Exception {
    Files.writeString(file, "");

    assertThat(client.subscribe(ALL, event -> {}).ready().getPeer()).isEqualTo("first");
  }

  @Test
  void aMalformedTokenIsRefusedWithoutBeingQuoted() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> builder(HOUR).token("top\nsecret"))
        .withMessageNotContaining("secret");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> builder(HOUR).tokenFile(Path.of("secret.in.the.wrong.place")))
        .withMessageNotContaining("secret");
  }

  /** Only describes the channel, so nothing is dialled even if the check fails. */
  @Test
  void aTokenIsNotSentInPlaintextOffLoopback() throws Exception {
    var far = new InetSocketAddress(InetAddress.getByName("192.0.2.1"), 7400);

    assertThatIllegalArgumentException()
        .isThrownBy(
            () -> new ConnectionSecurity(false, null, null, BearerToken.fixed("t")).channel(far))
        .withMessageContaining("use TLS");
    assertThat(new ConnectionSecurity(true, null, null, BearerToken.fixed("t")).channel(far))
        .isNotNull();
  }

  @Test
  void tlsToAPlaintextPortSaysSo() {
    assertThatThrownBy(builder(HOUR).tls()::connect).hasMessageContaining("does not speak TLS");
  }

  @Test
  void aFileAsAWindowsShellWritesItIsRead() throws Exception {
    first.token = "new";
    Files.writeString(file, "\uFEFFnew\r\n", StandardCharsets.UTF_16LE);

    assertThat(client.subscribe(ALL, event -> {}).ready().getPeer()).isEqualTo("first");
  }

  private static Message topic(String topic) {
    return Message.newBuilder().setTopic(topic).build();
  }
}
