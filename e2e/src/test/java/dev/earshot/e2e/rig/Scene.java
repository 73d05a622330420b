package dev.earshot.e2e.rig;

import static dev.earshot.e2e.rig.Waiting.PATIENCE;
import static dev.earshot.e2e.rig.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.client.EarshotClient;
import dev.earshot.client.Member;
import dev.earshot.client.Responder;
import dev.earshot.local.LocalCluster;
import dev.earshot.local.Node;
import dev.earshot.v1.Advertisement;
import dev.earshot.v1.DataRecord;
import dev.earshot.v1.Event;
import dev.earshot.v1.Message;
import dev.earshot.v1.PublishRequest;
import dev.earshot.v1.PublishResponse;
import dev.earshot.v1.QueryAnswer;
import dev.earshot.v1.QueryRequest;
import dev.earshot.v1.QuerySummary;
import dev.earshot.v1.SubscribeRequest;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** One test's use of one space. What is published and received here is entered in one ledger. */
public final class Scene {
  /** Answers every question with one record. */
  public static final Responder ONE_RECORD = question -> List.of(DataRecord.getDefaultInstance());

  private final Rig rig;
  private final LocalCluster cluster;
  private final String space;
  private final List<Node> peers;
  private final Ledger ledger = new Ledger();
  private final Map<Node, EarshotClient> clients = new HashMap<>();
  private final List<Traffic> traffic = new ArrayList<>();

  Scene(Rig rig, LocalCluster cluster, String space) {
    this.rig = rig;
    this.cluster = cluster;
    this.space = space;
    this.peers = cluster.peers().stream().filter(Node::isAlive).toList();
  }

  public LocalCluster cluster() {
    return cluster;
  }

  public String space() {
    return space;
  }

  /** The same peers in another space, with clients and a ledger of its own. */
  public Scene inSpace(String name) {
    return new Scene(rig, cluster, name);
  }

  /** The peers that ran when the scene began. */
  public List<Node> peers() {
    return peers;
  }

  /** The n-th of them, counting round. */
  public Node peer(int n) {
    return peers.get(n % peers.size());
  }

  /** The client that knows of this peer alone. */
  public EarshotClient on(Node peer) {
    return clients.computeIfAbsent(peer, p -> connect(EarshotClient.builder(List.of(p.address()))));
  }

  public EarshotClient on(int peer) {
    return on(peer(peer));
  }

  /** A new client that starts on this peer, and moves to another when it must. */
  public EarshotClient roamingFrom(Node first) {
    return connect(
        EarshotClient.builder(
            Stream.concat(Stream.of(first), peers.stream()).map(Node::address).toList()));
  }

  public EarshotClient connect(EarshotClient.Builder client) {
    cluster.caFile().ifPresent(client::tls);
    return rig.closeLater(client.deadline(PATIENCE).connect());
  }

  /** Subscribes to everything. */
  public Account subscribe(EarshotClient client) {
    return subscribe(client, SubscribeRequest.newBuilder());
  }

  public Account subscribe(EarshotClient client, SubscribeRequest.Builder builder) {
    SubscribeRequest request = builder.setSpace(space).build();
    return open(request, handler -> client.subscribe(request, handler));
  }

  public Account subscribeFromEarliest(EarshotClient client) {
    return subscribe(client, SubscribeRequest.newBuilder().setFrom("earliest"));
  }

  public Account subscribeOverHttp(Node peer) {
    return open(
        SubscribeRequest.getDefaultInstance(),
        handler -> rig.closeLater(new EventSource(peer, cluster.caFile(), space, handler)));
  }

  public List<Account> subscribeOnEach(List<Node> chosen) {
    return chosen.stream().map(peer -> subscribe(on(peer))).toList();
  }

  /** Completes when the message is acknowledged. */
  public CompletableFuture<PublishResponse> publish(EarshotClient client, Message.Builder draft) {
    return client.publishAsync(numbered(client, draft).build()).thenApply(this::acknowledge);
  }

  public PublishResponse receipt(EarshotClient client, Message.Builder draft) {
    return receipt(client, draft, PATIENCE);
  }

  public PublishResponse receipt(EarshotClient client, Message.Builder draft, Duration timeout) {
    // A call of its own, which has no place in the order of the client's stream.
    PublishRequest.Builder request = numbered(new Object(), draft);
    return acknowledge(client.publish(request.setWait(true).setTimeout(wire(timeout)).build()));
  }

  /** Publishes, and fails unless the receipt is complete and has this count. */
  public void assertReaches(long subscriptions, EarshotClient client, Message.Builder draft) {
    PublishResponse receipt = receipt(client, draft);
    assertThat(receipt)
        .as("the receipt for topic '%s', audience '%s'", draft.getTopic(), draft.getAudience())
        .returns(true, PublishResponse::getComplete)
        .returns(subscriptions, PublishResponse::getDelivered);
  }

  /** Publishes until a receipt is complete. */
  public void awaitCompleteReceipt(EarshotClient client) {
    await("a complete receipt").until(() -> receipt(client, Messages.live()).getComplete());
  }

  public Traffic startTraffic(EarshotClient client, Supplier<Message.Builder> drafts) {
    Traffic started = rig.closeLater(new Traffic(() -> publish(client, drafts.get())));
    traffic.add(started);
    return started;
  }

  /** Returns when each publisher has had so many more messages acknowledged. */
  public void letTrafficFlow(int messages) {
    List<Integer> before = traffic.stream().map(Traffic::acknowledged).toList();
    for (int i = 0; i < traffic.size(); i++) {
      int goal = before.get(i) + messages;
      await("traffic").until(traffic.get(i)::acknowledged, count -> count >= goal);
    }
  }

  public Member advertise(EarshotClient client, String name, Responder responder) {
    return advertise(client, Advertisement.newBuilder().setName(name), responder);
  }

  public Member advertise(EarshotClient client, Advertisement.Builder advert, Responder responder) {
    return client.advertise(advert.setSpace(space).build(), responder);
  }

  public Answers query(EarshotClient client, String filter, Duration timeout) {
    QueryRequest.Builder request = QueryRequest.newBuilder().setSpace(space).setFilter(filter);
    List<QueryAnswer> parts = new ArrayList<>();
    QuerySummary summary = client.query(request.setTimeout(wire(timeout)).build(), parts::add);
    return new Answers(parts, summary);
  }

  /** Asks, and fails unless the query is complete. */
  public Answers completeQuery(EarshotClient client, String filter) {
    Answers answers = query(client, filter, PATIENCE);
    assertThat(answers.summary()).as(filter).returns(true, QuerySummary::getComplete);
    return answers;
  }

  /** Returns when every publish has had its answer. */
  public void stopTraffic() {
    traffic.forEach(Traffic::close);
    traffic.forEach(Traffic::finish);
  }

  /** Stops the traffic, waits for all that is owed, and fails unless delivery was exact. */
  public Figures settle() {
    stopTraffic();
    return ledger.settle();
  }

  /** Returns the moment that the account has its {@code ready}, with no polling in between. */
  private Account open(SubscribeRequest request, Consumer<Consumer<Event>> subscriber) {
    Account account = ledger.open(request);
    CompletableFuture<Event> first = new CompletableFuture<>();
    subscriber.accept(
        event -> {
          account.record(event);
          first.complete(event);
        });
    assertThat(first.orTimeout(PATIENCE.toSeconds(), TimeUnit.SECONDS).join().getKindCase())
        .isEqualTo(Event.KindCase.READY);
    return account;
  }

  private PublishRequest.Builder numbered(Object publisher, Message.Builder draft) {
    return PublishRequest.newBuilder().setSpace(space).setMessage(ledger.number(publisher, draft));
  }

  private PublishResponse acknowledge(PublishResponse response) {
    ledger.acknowledge(response.getId());
    return response;
  }

  private static com.google.protobuf.Duration wire(Duration duration) {
    return com.google.protobuf.Duration.newBuilder()
        .setSeconds(duration.toSeconds())
        .setNanos(duration.toNanosPart())
        .build();
  }
}
