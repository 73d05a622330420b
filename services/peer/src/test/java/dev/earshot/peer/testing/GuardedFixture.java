package dev.earshot.peer.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.awaitility.Awaitility.await;

import dev.earshot.testing.fakes.RecordingStreamObserver;
import dev.earshot.v1.SubscribeResponse;
import io.grpc.Status;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;

/** For tests with the profile {@link GuardedPeer}. */
public abstract class GuardedFixture extends PeerFixture {
  protected GuardedPeer.Keys keys;
  private final List<TestClient> clients = new ArrayList<>();

  @AfterEach
  void everyShareIsGivenBack() {
    clients.forEach(TestClient::close);
    awaitUsed("connections", 0);
    awaitUsed("members", 0);
    awaitUsed("queries", 0);
  }

  protected TestClient as(String subject) {
    return with(keys.issuer.token(subject));
  }

  protected TestClient with(String token) {
    var client = new TestClient(token);
    clients.add(client);
    return client;
  }

  protected void create(String space, String grants) {
    administer("POST", "/v1/spaces", "{'name':'%s','grants':[%s]}".formatted(space, grants), 201);
  }

  protected void regrant(String space, String grants) {
    administer("PATCH", "/v1/spaces/" + space, "{'grants':[" + grants + "]}", 200);
  }

  protected void administer(String method, String path, String json, int status) {
    as("root").http(method, path, json).is(status, "");
    await().until(services.catalogue::isApplied);
  }

  /** Returns the member's id. */
  protected static String ready(RecordingStreamObserver<SubscribeResponse> events)
      throws InterruptedException {
    return events.next().getEvents(0).getReady().getMemberId();
  }

  protected static void assertEnds(
      RecordingStreamObserver<?> stream, Status.Code code, String cause) throws Exception {
    assertStatus(stream.end(), code, cause);
  }

  protected static void assertRefused(Runnable call, Status.Code code, String cause) {
    Throwable thrown = catchThrowable(call::run);
    assertThat(thrown).as("a refusal that says: " + cause).isNotNull();
    assertStatus(Status.fromThrowable(thrown), code, cause);
  }

  private static void assertStatus(Status status, Status.Code code, String cause) {
    assertThat(status.getDescription()).contains(cause);
    assertThat(status.getCode()).as(cause).isEqualTo(code);
  }

  protected static void awaitUsed(String limit, int count) {
    await()
        .untilAsserted(
            () ->
                assertThat(metric("earshot_limit_used{limit=\"" + limit + "\"}")).isEqualTo(count));
  }
}
