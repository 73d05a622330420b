package dev.earshot.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.earshot.cli.json.Json;
import dev.earshot.cli.json.RecordJson;
import dev.earshot.model.text.ApiJson;
import dev.earshot.v1.Event;
import dev.earshot.v1.Gap;
import dev.earshot.v1.GapReason;
import dev.earshot.v1.Grant;
import dev.earshot.v1.Message;
import dev.earshot.v1.Permission;
import dev.earshot.v1.PublishRequest;
import dev.earshot.v1.PublishResponse;
import dev.earshot.v1.QueryAnswer;
import dev.earshot.v1.QueryResponse;
import dev.earshot.v1.QuerySummary;
import dev.earshot.v1.Ready;
import dev.earshot.v1.Space;
import dev.earshot.v1.UpdateSpaceRequest;
import io.grpc.Status;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Timeout(60)
class ClientCommandsTest {
  private StubPeer peer;

  @BeforeEach
  void start() throws IOException {
    peer = new StubPeer();
    Ready ready = Ready.newBuilder().setMemberId("id").setName("n").setPeer("peer-0").build();
    peer.events.add(Event.newBuilder().setCursor("c0").setReady(ready).build());
  }

  @AfterEach
  void stop() throws InterruptedException {
    peer.stop();
  }

  @Test
  void aFieldIsAJsonLiteralOrElseText() {
    Invocation run =
        run(
            "pub @home --field n=3 --field x=0.5 --field on=true --field code=007 --field q=\"3\" --field eq=a=b --field none=null --retain 1h30m --json");

    Message message = peer.lastRequest(PublishRequest.class).getMessage();
    assertThat(ApiJson.fields(message.getFieldsMap()))
        .isEqualTo(
            Map.of(
                "n", 3L, "x", 0.5, "on", true, "code", "007", "q", "3", "eq", "a=b", "none",
                "null"));
    assertThat(message.getPayload().toStringUtf8()).isEqualTo("@home");
    assertThat(message.getRetain().getSeconds()).isEqualTo(5_400);
    assertThat(run.out()).containsExactly("{\"id\":\"m1\"}");
    assertThat(run.exitCode()).isZero();
  }

  @Test
  void sharedOptionsMayComeFirstAndAnIncompleteReceiptExitsOne() {
    peer.receipt = PublishResponse.newBuilder().setId("m1").setDelivered(2).build();

    Invocation run =
        Invocation.of(
            "ignored", "--json", "--space", "s", "--peer", peer.address(), "pub", "--wait");

    assertThat(peer.lastRequest(PublishRequest.class).getSpace()).isEqualTo("s");
    assertThat(run.out()).containsExactly("{\"id\":\"m1\",\"delivered\":2,\"complete\":false}");
    assertThat(run.exitCode()).isEqualTo(1);
  }

  @Test
  void subPrintsEveryEventAndCountsOnlyMessages() {
    Gap gap = Gap.newBuilder().setReason(GapReason.GAP_REASON_OVERFLOW).setDetail("full").build();
    peer.events.add(Event.newBuilder().setCursor("c1").setGap(gap).build());
    addMessage(ByteString.copyFromUtf8("grüß"));
    addMessage(ByteString.fromHex("ff00"));
    addMessage(ByteString.copyFromUtf8("one too many"));

    Invocation run = run("sub --count 2 --json");

    assertThat(String.join("\n", run.out()))
        .isEqualTo(
            """
            {"event":"ready","ready":true,"member_id":"id","name":"n","peer":"peer-0","cursor":"c0"}
            {"event":"gap","reason":"overflow","detail":"full","cursor":"c1"}
            {"event":"message","id":"m","topic":"t","fields":{},"text":"grüß","cursor":"c2"}
            {"event":"message","id":"m","topic":"t","fields":{},"base64":"/wA=","cursor":"c3"}""");
    assertThat(run.exitCode()).isZero();
  }

  @Test
  void aPayloadCannotCommandTheTerminal() {
    addMessage(ByteString.copyFromUtf8("\033[2Jhello"));

    assertThat(run("sub --count 1").out()).containsExactly("[t] \\x1b[2Jhello");
  }

  @Test
  void aClosedPipeEndsSubQuietly() {
    OutputStream closed =
        new OutputStream() {
          @Override
          public void write(int b) throws IOException {
            throw new IOException("Broken pipe");
          }
        };

    Invocation run = Invocation.into(closed, peer.address(), "sub", "--json");

    assertThat(run.exitCode()).isZero();
    assertThat(run.err()).isEmpty();
  }

  @Test
  void aDeletedSpaceEndsSubWithTheReason() {
    peer.subscriptionEnd = Status.NOT_FOUND.withDescription("the space was deleted");

    Invocation run = run("sub");

    assertThat(run.exitCode()).isEqualTo(1);
    assertThat(run.err()).contains("earshot: the space was deleted");
  }

  @Test
  void queryPrintsWholeRecordsAndExitsOneWhenSomeoneIsMissing() {
    String record = "{\"a\":1,\"tags\":[\"x\"],\"none\":null,\"big\":123456789012345678901}";
    QueryAnswer.Builder answer =
        QueryAnswer.newBuilder()
            .setFrom("s")
            .addRecords(RecordJson.fromJson(Json.parseObject(record)));
    QuerySummary.Builder summary =
        QuerySummary.newBuilder().setAsked(2).setAnswered(1).addMissing("slow");
    peer.queryResponses.add(QueryResponse.newBuilder().setAnswer(answer).build());
    peer.queryResponses.add(QueryResponse.newBuilder().setSummary(summary).build());

    Invocation run = run("query a=1 --timeout 2 --json");

    assertThat(run.out())
        .containsExactly(
            "{\"from\":\"s\",\"record\":" + record + "}",
            "{\"asked\":2,\"answered\":1,\"complete\":false,\"missing\":[\"slow\"],\"unreachable\":[]}");
    assertThat(run.exitCode()).isEqualTo(1);
  }

  @Test
  void spaceSetKeepsTheOtherProperties() {
    Space.Builder space = Space.newBuilder().setName("s").setRevision(7);
    peer.space = space.putAllProperties(Map.of("a", "1", "b", "2")).build();

    run("space set s --property c=3 --unset a");

    UpdateSpaceRequest update = peer.lastRequest(UpdateSpaceRequest.class);
    assertThat(update.getUpdateMask().getPathsList()).containsExactly("properties");
    assertThat(update.getSpace().getPropertiesMap()).isEqualTo(Map.of("b", "2", "c", "3"));
    assertThat(update.getSpace().getRevision()).isEqualTo(7);
  }

  @Test
  void grantAndRevokeTouchOneSubject() {
    Grant.Builder publish = Grant.newBuilder().addPermissions(Permission.PERMISSION_PUBLISH);
    Grant other = publish.setSubject("other").build();
    Space.Builder space = Space.newBuilder().setName("s").setRevision(7);
    peer.space = space.addGrants(publish.setSubject("shop:*")).addGrants(other).build();

    Invocation granted =
        run("space grant s --subject shop:* --allow query,subscribe --attr  --json");

    assertThat(granted.out().get(0))
        .contains(
            """
            "grants":[{"subject":"other","permissions":["publish"]},\
            {"subject":"shop:*","permissions":["subscribe","query"],"attributes":[]}]\
            """);

    run("space revoke s --subject shop:*");

    UpdateSpaceRequest update = peer.lastRequest(UpdateSpaceRequest.class);
    assertThat(update.getUpdateMask().getPathsList()).containsExactly("grants");
    assertThat(update.getSpace().getGrantsList()).containsExactly(other);
    assertThat(update.getSpace().getRevision()).isEqualTo(7);
    assertThat(run("space revoke s --subject typo").err()).contains("no grant names \"typo\"");
  }

  @Test
  void withNoPeerTheErrorSaysWhatToDo() throws InterruptedException {
    String address = peer.address();
    peer.stop();

    Invocation run = Invocation.of(address, "pub", "x");

    assertThat(run.exitCode()).isEqualTo(1);
    assertThat(run.err())
        .startsWith("earshot: no peer at " + address + "; start one with `earshot up`");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          pub --audience gpu& | column 5
          pub --topic a..b | column 3
          pub --field x | KEY=VALUE
          pub --field x=1e999 | too large
          pub --field x=99999999999999999999 | 64 bits
          pub --retain soon | --retain must be a duration
          pub --priority 10 | 0 to 9
          pub --priority -1 | not -1
          pub --valid-from 2030-01-01T00:00:00Z | needs retain
          pub <a> --content-type application/xml | XML
          pub x --file x | not both
          pub --file absent | absent: no such file
          pub --peer nowhere | HOST:PORT
          pub --space Big | lower-case
          sub --filter x= | column 3
          sub --from nonsense | cursor
          sub --count 0 | at least 1
          sub --overflow spill | drop or block
          query x>1 --timeout 0 | must be positive
          query x>1 --timeout 1h | at most 2 minutes
          serve --records absent.csv | no such file
          space create s --topology blob | hypercube
          space set s | nothing to change
          space grant s --subject a --allow write | choose from publish
          space rm | name the space
          space | Missing required subcommand
          up --peers 0 | --peers must be
          up --port 65535 | --port must be
          up --grace 1s | at least 8000 ms
          up --label 3:edge | from 0 to 2
          demo --members absent | no such file
          pub x --lines | takes none of
          pub x --route | add --wait
          pub two words | needs quotes
          sub --labels-file absent | absent: no such file
          members --audience gpu& | column 5
          members --limit 0 | --limit must be
          members --query a=1 --topic t | choose one kind
          status --space Big | lower-case
          completion csh | bash, zsh
          pubb | Did you mean
          """)
  void badInputExitsTwoWithoutAskingAPeer(String line, String cause) {
    Invocation run = run(line + " --json");

    assertThat(run.err()).contains(cause).doesNotContain("Exception");
    assertThat(run.exitCode()).isEqualTo(2);
    assertThat(run.out()).isEmpty();
    assertThat(peer.requests).isEmpty();
  }

  private void addMessage(ByteString payload) {
    Message message = Message.newBuilder().setId("m").setTopic("t").setPayload(payload).build();
    peer.events.add(
        Event.newBuilder().setCursor("c" + peer.events.size()).setMessage(message).build());
  }

  private Invocation run(String line) {
    return Invocation.of(peer.address(), line.split(" ", -1));
  }
}
