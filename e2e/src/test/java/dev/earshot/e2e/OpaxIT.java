package dev.earshot.e2e;

import static dev.earshot.e2e.rig.OpaxSocket.INTERNAL;
import static dev.earshot.e2e.rig.OpaxSocket.ROOT;
import static dev.earshot.e2e.rig.OpaxSocket.application;
import static dev.earshot.e2e.rig.OpaxSocket.frame;
import static dev.earshot.e2e.rig.OpaxSocket.message;
import static dev.earshot.e2e.rig.OpaxSocket.synchronize;
import static dev.earshot.e2e.rig.RefusalAssertions.assertRefused;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import com.google.protobuf.Duration;
import dev.earshot.e2e.rig.ClusterRig;
import dev.earshot.e2e.rig.Http;
import dev.earshot.e2e.rig.OpaxSocket;
import dev.earshot.e2e.rig.OpaxSocket.Received;
import dev.earshot.e2e.rig.SpaceFixture;
import dev.earshot.e2e.rig.Waiting;
import dev.earshot.local.ClusterProcess;
import dev.earshot.v1.Event;
import dev.earshot.v1.Message;
import dev.earshot.v1.PublishRequest;
import dev.earshot.v1.Space;
import dev.earshot.v1.SubscribeRequest;
import io.grpc.Status.Code;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What each OPAX message does, between a socket on one peer and gRPC clients on others. */
class OpaxIT {

  @RegisterExtension final ClusterRig rig = new ClusterRig();
  private SpaceFixture fixture;
  private String uri;

  @BeforeEach
  void start() {
    fixture = rig.sharedCluster(5);
    uri = "opax://earshot/" + fixture.space();
  }

  @Test
  void xmlCrossesBetweenThePortAndGrpcInBothDirections() throws Exception {
    BlockingQueue<Event> events = subscribe();
    OpaxSocket sender = listener(0);
    OpaxSocket other = listener(1);

    String uuid = sender.send(uri, application("topic='a.b'", "<order id='7'>süß 𝄞</order>"));

    Message got = next(events).getMessage();
    assertThat(got)
        .returns(uuid, Message::getId)
        .returns("a.b", Message::getTopic)
        .returns("application/xml", Message::getContentType)
        .returns(false, Message::hasRetain);
    assertThat(got.getPayload().toStringUtf8()).isEqualTo("<order id=\"7\">süß 𝄞</order>");
    Received passedOn = other.next();
    assertThat(
            List.of("uuid", "timestamp", "originator", "space", "from").stream().map(passedOn::get))
        .containsExactly(uuid, "1234", "till:9000", uri, fixture.peer(1).opaxAddress());

    publish(text("<secret/>").setAudience("gpu"));
    String id = publish(text("<refund>€ 𝄞</refund>").setContentType("text/xml"));
    publish(text("1 < 2"));

    Received refund = sender.next();
    assertThat(refund.get("uuid")).as("not its own, nor one for others").isEqualTo(id);
    assertThat(refund.text()).isEqualTo("€ 𝄞");
    assertThat(refund.all("refund").get(0).getNamespaceURI()).isNull();
    assertThat(sender.next().all("Text").get(0).getTextContent()).isEqualTo("1 < 2");

    fixture.on(0).spaces().delete(fixture.space());
    assertThat(sender.next().toString()).startsWith("Unknown not-member").endsWith("was deleted");
    assertThat(sender.ping(INTERNAL)).isEmpty();
  }

  @Test
  void aLateClientSynchronizesWhatIsStillValid() throws Exception {
    BlockingQueue<Event> events = subscribe();
    OpaxSocket sender = connect(0);
    long now = System.currentTimeMillis();
    String period = "valid-from='%s' valid-to='%s'".formatted(now - 1, now + 600_000);
    String first = sender.send(uri, application(period, "<first/>"));
    String second = sender.send(uri, application(period, "<second/>"));
    String live = sender.send(uri, application("", "<live/>"));
    sender.send(uri, application(period + " audience='gpu'", "<hidden/>"));
    sender.send(uri, application(period.replace("" + (now - 1), "" + (now + 500_000)), "<later/>"));
    assertThat(sender.ping(INTERNAL)).isEmpty();
    Duration hour = Duration.newBuilder().setSeconds(3_600).build();
    publish(text("<gone/>").setRetain(hour).setTtl(Duration.newBuilder().setNanos(1)));
    publish(text("<third/>").setId("invoice-3").setRetain(hour));
    assertThat(List.of(next(events), next(events), next(events)))
        .filteredOn(event -> event.getMessage().getId().equals(first))
        .singleElement()
        .satisfies(it -> assertThat(it.getMessage().getTtl().getSeconds()).isBetween(500L, 600L));

    OpaxSocket late = connect(3);
    List<String> all = late.ask(uri, synchronize("get-uuid-list")).uuids();
    assertThat(all).hasSize(3).startsWith(first, second);
    assertThat(late.ask(uri, synchronize("get-uuid-list", first)).uuids())
        .isEqualTo(all.subList(1, 3));
    assertThat(late.ask(uri, synchronize("get-message", all.get(2))).all("third")).hasSize(1);
    Received fetched = late.ask(uri, synchronize("get-message", first));
    assertThat(fetched.all("first")).hasSize(1);
    assertThat(fetched.get("routing-control")).endsWith("/RC-SYNCH-REMOTE");
    assertThat(fetched.get("valid-to")).isEqualTo(Long.toString(now + 600_000));
    Received missing = late.ask(uri, synchronize("get-message", live));
    assertThat(missing.get("type")).isEqualTo(ROOT + "synchronize/type/msg-unavailable");
    assertThat(missing.uuids()).containsExactly(live);

    String fresh = sender.send(uri, application("", "<fresh/>"));
    assertThat(late.next().get("uuid")).as("it listens now").isEqualTo(fresh);
  }

  @Test
  void aSpaceIsFoundByItsOwnUriAndConfigured() throws Exception {
    String own = "opax://example.org/shop";
    String shop = "{'name':'shop','group':'retail/eu','uri':'%s','properties':{'old':'1'}}";
    String created = Http.post(fixture.peer(2), "/v1/spaces", shop.formatted(own)).body();
    assertThat(Http.json(created).get("uri").asText()).isEqualTo(own);
    Space rival = Space.newBuilder().setName("rival").setUri(own).build();
    assertRefused(Code.FAILED_PRECONDITION, "shop", () -> fixture.on(0).spaces().create(rival));
    OpaxSocket client = connect(0);

    assertThat(lookUp(client, "get-spaces", ""))
        .containsExactlyInAnyOrder("opax://earshot/default", uri, own);
    assertThat(lookUp(client, "get-spaces", "retail")).containsExactly(own);
    assertThat(lookUp(client, "search-spaces", "EU")).containsExactly(own);
    assertThat(lookUp(client, "get-topmgr", own)).containsExactly("urn:earshot:topology:hypercube");
    assertThat(lookUp(client, "get-peers", own))
        .containsExactlyInAnyOrderElementsOf(
            fixture.peers().stream().map(ClusterProcess::address).toList());

    assertThat(client.ping(own)).isEmpty();
    assertThat(client.next().all("Property").get(0).getAttribute("name")).isEqualTo("old");
    connect(1)
        .send(
            own,
            """
            <ApplicationConfiguration>
              <Properties><Property name="currency" value="€"/></Properties>
            </ApplicationConfiguration>""");
    assertThat(client.next().all("Property"))
        .singleElement()
        .returns("€", property -> property.getAttribute("value"));
    assertThat(fixture.on(0).spaces().get("shop").getPropertiesMap())
        .isEqualTo(Map.of("currency", "€"));
  }

  @Test
  void aBadMessageGetsItsReasonAndTheConnectionGoesOn() throws Exception {
    OpaxSocket client = connect(0);
    String notRouted = "routing-control='" + ROOT + "application/routing-control/RC-NOT-ROUTED'";

    assertUnknown(client, uri, "<Topology type='urn:join'/>", "unsupported", "stay on gRPC");
    assertUnknown(client, uri, "<Pong/>", "invalid", "Pong");
    assertUnknown(client, uri, application("", "<a>"), "malformed", "line 2");
    assertUnknown(client, uri, application("", "<a>".repeat(70)), "too-large", "depth");
    assertUnknown(client, uri, application("", "x".repeat(1 << 20)), "too-large", "payload");
    assertUnknown(client, uri, application("valid-to='5'", "<a/>"), "expired", "1970");
    assertUnknown(client, uri, application("audience='a &amp;'", "<a/>"), "invalid", "column");
    assertUnknown(client, uri, application(notRouted, "<a/>"), "unsupported", "forwarding");
    assertUnknown(client, uri, synchronize("get-message"), "invalid", "one UUID");
    assertUnknown(client, INTERNAL, application("", "<a/>"), "invalid", "internal");
    assertUnknown(client, "opax://example.org/none", "<Ping/>", "not-member", "no space has");
    assertUnknown(client, "opax://earshot/none", "<Ping/>", "not-member", "no space named");
    assertUnknown(client, "shop", "<Ping/>", "invalid", "opax://");
    client.send(uri, "<Unknown reason='puzzled'/>");
    client.send(uri, "<Ping reference-message='" + UUID.randomUUID() + "'/>");
    client.write(frame("<!DOCTYPE a [<!ENTITY b 'c'>]><a>&b;</a>") + frame("x".repeat(3 << 20)));
    assertThat(client.ping(INTERNAL))
        .extracting(unknown -> unknown.get("reason"))
        .containsExactly("malformed", "too-large");

    client.write("GET / HTTP/1.1\r\n\r\n");
    assertThat(client.next().get("reason")).isEqualTo("bad-frame");
    assertThat(client.isAtEnd()).isTrue();
    assertThat(Http.metric(List.of(fixture.peer(0)), "earshot_opax_unknown_total"))
        .isGreaterThanOrEqualTo(16);
  }

  @Test
  void whatIsSentJustBeforeHangingUpIsCarriedOutInOrder() throws Exception {
    BlockingQueue<Event> events = subscribe();
    List<String> sent = new ArrayList<>();
    var stream = new StringBuilder();
    for (int i = 0; i < 300; i++) {
      sent.add(UUID.randomUUID().toString());
      stream.append(frame(message(uri, sent.get(i), application("", "<n>" + i + "</n>"))));
    }
    try (OpaxSocket hasty = new OpaxSocket(fixture.peer(0))) {
      hasty.write(stream.toString());
    }
    for (String uuid : sent) {
      assertThat(next(events).getMessage().getId()).isEqualTo(uuid);
    }

    OpaxSocket halfClosed = connect(0);
    halfClosed.send(INTERNAL, "<Directory type='" + ROOT + "directory/type/get-spaces'/>");
    halfClosed.write("OPAX 0.2 10\n<a>€</a>");
    halfClosed.finishSending();
    assertThat(halfClosed.next().items()).contains(uri);
    assertThat(halfClosed.next().get("text")).contains("2 short", "characters and not bytes");
    assertThat(halfClosed.isAtEnd()).isTrue();
  }

  private static void assertUnknown(
      OpaxSocket client, String space, String body, String reason, String text) throws IOException {
    String uuid = client.send(space, body);
    Received reply = client.next();
    assertThat(reply.toString()).startsWith("Unknown " + reason).contains(text);
    assertThat(reply.get("reference-message")).isEqualTo(uuid);
  }

  private static List<String> lookUp(OpaxSocket client, String kind, String item)
      throws IOException {
    String type = ROOT + "directory/type/" + kind;
    String request = "<Directory type='%s' reference-message=''>%s</Directory>";
    String uuid =
        client.send(
            INTERNAL, request.formatted(type, item.isEmpty() ? "" : "<Item data='" + item + "'/>"));
    Received reply = client.next();
    assertThat(reply.get("type")).as(reply.toString()).isEqualTo(type);
    assertThat(reply.get("reference-message")).isEqualTo(uuid);
    return reply.items();
  }

  private static Message.Builder text(String payload) {
    return Message.newBuilder().setPayload(ByteString.copyFromUtf8(payload));
  }

  private String publish(Message.Builder message) {
    var request = PublishRequest.newBuilder().setSpace(fixture.space()).setMessage(message);
    return fixture.on(2).publish(request.setWait(true).build()).getId();
  }

  private BlockingQueue<Event> subscribe() throws InterruptedException {
    BlockingQueue<Event> events = new LinkedBlockingQueue<>();
    fixture
        .on(4)
        .subscribe(SubscribeRequest.newBuilder().setSpace(fixture.space()).build(), events::add);
    assertThat(next(events).hasReady()).isTrue();
    return events;
  }

  private static Event next(BlockingQueue<Event> events) throws InterruptedException {
    Event event = events.poll(Waiting.TIMEOUT.toSeconds(), SECONDS);
    assertThat(event).as("the next event").isNotNull();
    return event;
  }

  private OpaxSocket connect(int peer) throws IOException {
    return rig.closeLater(new OpaxSocket(fixture.peer(peer)));
  }

  private OpaxSocket listener(int peer) throws IOException {
    OpaxSocket socket = connect(peer);
    assertThat(socket.ping(uri)).isEmpty();
    return socket;
  }
}
