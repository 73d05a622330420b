package dev.earshot.e2e.rig;

import static dev.earshot.e2e.rig.Waiting.TIMEOUT;
import static dev.earshot.e2e.rig.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.client.EarshotClient;
import dev.earshot.client.Member;
import dev.earshot.client.Responder;
import dev.earshot.client.Subscription;
import dev.earshot.local.ClusterProcess;
import dev.earshot.local.LocalCluster;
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

/**
 * One test's clients, subscriptions and traffic in one space. One {@link DeliveryChecker} records
 * all that they publish and receive.
 */
public final class SpaceFixture {
  /** Answers every question with one record. */
  public static final Responder ONE_RECORD = question -> List.of(DataRecord.getDefaultInstance());

  private final ClusterRig rig;
  private final LocalCluster cluster;
  private final String space;
  private final List<ClusterProcess> peers;
  private final DeliveryChecker checker = new DeliveryChecker();
  private final Map<ClusterProcess, EarshotClient> clients = new HashMap<>();
  private final Map<CheckedSubscription, Subscription> calls = new HashMap<>();
  private final List<TrafficGenerator> traffic = new ArrayList<>();

  SpaceFixture(ClusterRig rig, LocalCluster cluster, String space) {
    this.rig = rig;
    this.cluster = cluster;
    this.space = space;
    this.peers = cluster.peers().stream().filter(ClusterProcess::isAlive).toList();
  }

  public LocalCluster cluster() {
    return cluster;
  }

  public String space() {
    return space;
  }

  /** The same peers in another space, with clients and a checker of its own. */
  public SpaceFixture inSpace(String name) {
    return new SpaceFixture(rig, cluster, name);
  }

  /** The peers that ran when the fixture was made. */
  public List<ClusterProcess> peers() {
    return peers;
  }

  /** The n-th of those peers, modulo their number. */
  public ClusterProcess peer(int n) {
    return peers.get(n % peers.size());
  }

  /** The client that knows of this peer alone. */
  public EarshotClient on(ClusterProcess peer) {
    return clients.computeIfAbsent(peer, p -> connect(EarshotClient.builder(List.of(p.address()))));
  }

  public EarshotClient on(int peer) {
    return on(peer(peer));
  }

  /** A new client that starts on this peer, and moves to another when it must. */
  public EarshotClient roamingFrom(ClusterProcess first) {
    return connect(
        EarshotClient.builder(
            Stream.concat(Stream.of(first), peers.stream()).map(ClusterProcess::address).toList()));
  }

  public EarshotClient connect(EarshotClient.Builder client) {
    cluster.caFile().ifPresent(client::tls);
    return rig.closeLater(client.deadline(TIMEOUT).connect());
  }

  /** Subscribes to everything. */
  public CheckedSubscription subscribe(EarshotClient client) {
    return subscribe(client, SubscribeRequest.newBuilder());
  }

  public CheckedSubscription subscribe(EarshotClient client, SubscribeRequest.Builder builder) {
    SubscribeRequest request = builder.setSpace(space).build();
    List<Subscription> call = new ArrayList<>();
    CheckedSubscription checked =
        open(request, handler -> call.add(client.subscribe(request, handler)));
    calls.put(checked, call.get(0));
    return checked;
  }

  /** Waits until the subscription has all that has been acknowledged so far, and then ends it. */
  public void unsubscribe(CheckedSubscription subscription) {
    subscription.beginLeaving();
    await("all that is owed")
        .untilAsserted(
            () -> assertThat(subscription.counts().lost()).as("lost at %s", subscription).isZero());
    calls.remove(subscription).close();
  }

  public CheckedSubscription subscribeFromEarliest(EarshotClient client) {
    return subscribe(client, SubscribeRequest.newBuilder().setFrom("earliest"));
  }

  public CheckedSubscription subscribeOverHttp(ClusterProcess peer) {
    return open(
        SubscribeRequest.getDefaultInstance(),
        handler -> rig.closeLater(new SseSubscriber(peer, cluster.caFile(), space, handler)));
  }

  public List<CheckedSubscription> subscribeOnEach(List<ClusterProcess> chosen) {
    return chosen.stream().map(peer -> subscribe(on(peer))).toList();
  }

  /** Completes when the message is acknowledged. */
  public CompletableFuture<PublishResponse> publish(EarshotClient client, Message.Builder draft) {
    return client.publishAsync(numbered(client, draft).build()).thenApply(this::acknowledge);
  }

  /**
   * Publishes live messages that have no ids and differ only in their payloads, which the client
   * sends as a series. Completes when all are acknowledged.
   */
  public CompletableFuture<Void> publishSeries(EarshotClient client, String topic, int count) {
    CompletableFuture<?>[] answers = new CompletableFuture<?>[count];
    for (int i = 0; i < count; i++) {
      Message message = checker.numberInPayload(client, Message.newBuilder().setTopic(topic));
      answers[i] =
          client
              .publishAsync(PublishRequest.newBuilder().setSpace(space).setMessage(message).build())
              .thenRun(() -> checker.acknowledge(message.getPayload().toStringUtf8()));
    }
    return CompletableFuture.allOf(answers);
  }

  public PublishResponse receipt(EarshotClient client, Message.Builder draft) {
    return receipt(client, draft, TIMEOUT);
  }

  public PublishResponse receipt(EarshotClient client, Message.Builder draft, Duration timeout) {
    // A unary call is not ordered with the client's stream, so it counts as another publisher.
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

  public TrafficGenerator startTraffic(EarshotClient client, Supplier<Message.Builder> drafts) {
    return track(new TrafficGenerator(() -> publish(client, drafts.get())));
  }

  /** Runs a step that publishes through this fixture, again and again with a pause between. */
  public TrafficGenerator startTraffic(Duration pause, Supplier<CompletableFuture<?>> step) {
    return track(new TrafficGenerator(pause, step));
  }

  /** Returns when each publisher has had so many more messages acknowledged. */
  public void letTrafficFlow(int messages) {
    List<Integer> before = traffic.stream().map(TrafficGenerator::acknowledged).toList();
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

  public QueryResult query(EarshotClient client, String filter, Duration timeout) {
    QueryRequest.Builder request = QueryRequest.newBuilder().setSpace(space).setFilter(filter);
    List<QueryAnswer> parts = new ArrayList<>();
    QuerySummary summary = client.query(request.setTimeout(wire(timeout)).build(), parts::add);
    return new QueryResult(parts, summary);
  }

  /** Asks, and fails unless the query is complete. */
  public QueryResult completeQuery(EarshotClient client, String filter) {
    QueryResult answers = query(client, filter, TIMEOUT);
    assertThat(answers.summary()).as(filter).returns(true, QuerySummary::getComplete);
    return answers;
  }

  /** Returns when every publish has had its answer. */
  public void stopTraffic() {
    traffic.forEach(TrafficGenerator::close);
    traffic.forEach(TrafficGenerator::finish);
  }

  /** Stops the traffic, waits for all that is owed, and fails unless delivery was exact. */
  public DeliveryCounts settle() {
    stopTraffic();
    return checker.settle();
  }

  /** Returns the moment that the subscription has its {@code ready}, with no polling in between. */
  private CheckedSubscription open(SubscribeRequest request, Consumer<Consumer<Event>> subscriber) {
    CheckedSubscription subscription = checker.open(request);
    CompletableFuture<Event> first = new CompletableFuture<>();
    subscriber.accept(
        event -> {
          subscription.record(event);
          first.complete(event);
        });
    assertThat(first.orTimeout(TIMEOUT.toSeconds(), TimeUnit.SECONDS).join().getKindCase())
        .isEqualTo(Event.KindCase.READY);
    return subscription;
  }

  private TrafficGenerator track(TrafficGenerator started) {
    traffic.add(rig.closeLater(started));
    return started;
  }

  private PublishRequest.Builder numbered(Object publisher, Message.Builder draft) {
    return PublishRequest.newBuilder().setSpace(space).setMessage(checker.number(publisher, draft));
  }

  private PublishResponse acknowledge(PublishResponse response) {
    checker.acknowledge(response.getId());
    return response;
  }

  private static com.google.protobuf.Duration wire(Duration duration) {
    return com.google.protobuf.Duration.newBuilder()
        .setSeconds(duration.toSeconds())
        .setNanos(duration.toNanosPart())
        .build();
  }
}
