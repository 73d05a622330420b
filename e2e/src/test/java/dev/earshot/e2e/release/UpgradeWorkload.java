package dev.earshot.e2e.release;

import static dev.earshot.e2e.rig.Messages.live;
import static dev.earshot.e2e.rig.Messages.retained;
import static dev.earshot.e2e.rig.Waiting.await;
import static dev.earshot.v1.GapReason.GAP_REASON_CACHE_UNAVAILABLE;
import static dev.earshot.v1.GapReason.GAP_REASON_RECONNECTED;
import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.client.EarshotClient;
import dev.earshot.client.Member;
import dev.earshot.e2e.rig.CheckedSubscription;
import dev.earshot.e2e.rig.DeliveryCounts;
import dev.earshot.e2e.rig.SpaceFixture;
import dev.earshot.e2e.rig.TrafficGenerator;
import dev.earshot.local.ClusterProcess;
import dev.earshot.v1.SubscribeRequest;
import dev.earshot.v1.Value;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/**
 * The traffic and the members of one space during a rolling upgrade.
 *
 * <p>Each peer has a client that knows no other peer. It publishes live messages, subscribes and
 * advertises, and while its peer runs it may miss nothing, with or without a gap. One more client
 * moves from peer to peer. It publishes retained messages, and may miss only live ones as it moves.
 */
final class UpgradeWorkload {
  /** There are many publishers, and they share two cores with the JVMs that are starting. */
  private static final Duration PAUSE = Duration.ofMillis(250);

  private static final int SERIES_LENGTH = 5;
  private static final String RETAINED_TOPIC = "retained";

  /** What runs on the client that knows only one peer. */
  private record PeerClient(
      CheckedSubscription subscription, Member advertisement, TrafficGenerator publisher) {}

  private final SpaceFixture fixture;
  private final Map<ClusterProcess, PeerClient> peerClients = new LinkedHashMap<>();
  private final List<CheckedSubscription> stationary = new ArrayList<>();
  private final EarshotClient roamingClient;
  private final CheckedSubscription roaming;
  private TrafficGenerator retainedPublisher;

  UpgradeWorkload(SpaceFixture fixture, ClusterProcess roamFrom) {
    this.fixture = fixture;
    fixture.peers().forEach(this::attach);
    roamingClient = fixture.roamingFrom(roamFrom);
    roaming = fixture.subscribe(roamingClient).allowing(GAP_REASON_RECONNECTED);
    retainedPublisher = startRetainedPublisher();
  }

  /** Its publisher goes on, as what the peer acknowledges while it drains must still arrive. */
  void beforeStopOf(ClusterProcess peer) {
    PeerClient client = peerClients.get(peer);
    assertThat(client.publisher().refusals()).as("refusals by %s", peer).isEmpty();
    client.publisher().allowingRefusals();
    fixture.unsubscribe(client.subscription());
    client.advertisement().close();
  }

  void afterRestartOf(ClusterProcess peer) {
    peerClients.get(peer).publisher().finish();
    attach(peer);
  }

  /** With a single replica, retained publishes fail while the cache restarts. */
  void beforeCacheOutage() {
    assertThat(retainedPublisher.refusals()).isEmpty();
    retainedPublisher.allowingRefusals();
    stationary.forEach(subscription -> subscription.allowing(GAP_REASON_CACHE_UNAVAILABLE));
    roaming.allowing(GAP_REASON_CACHE_UNAVAILABLE);
  }

  void afterCacheOutage() {
    for (ClusterProcess peer : fixture.peers()) {
      await(peer + " to reach the cache")
          .ignoreExceptions()
          .until(() -> fixture.receipt(fixture.on(peer), retained()).getComplete());
    }
    retainedPublisher.finish();
    retainedPublisher = startRetainedPublisher();
  }

  String space() {
    return fixture.space();
  }

  /** How many of the running traffic's live messages have gone from one peer to another. */
  int liveDeliveries(ClusterProcess from, ClusterProcess to) {
    CheckedSubscription subscription = peerClients.get(to).subscription();
    return subscription.received(singleTopic(from)) + subscription.received(seriesTopic(from));
  }

  /** Returns a wait that ends when each peer has had more of every publisher's messages. */
  Runnable moreTraffic() {
    List<String> topics = new ArrayList<>(List.of(RETAINED_TOPIC));
    fixture.peers().forEach(peer -> topics.addAll(List.of(singleTopic(peer), seriesTopic(peer))));
    List<Runnable> waits = new ArrayList<>();
    peerClients.forEach(
        (peer, client) -> {
          for (String topic : topics) {
            int goal = client.subscription().received(topic) + 2;
            waits.add(
                () ->
                    await("%s on %s in %s".formatted(topic, peer, fixture.space()))
                        .until(() -> client.subscription().received(topic) >= goal));
          }
        });
    return () -> waits.forEach(Runnable::run);
  }

  /**
   * From each peer, addresses the member of each peer alone, publishes a retained message, and asks
   * a query. A steered topology can do the first only if it knows the other peers' members.
   */
  void assertEveryPeerReachesEveryOther() {
    List<String> names = fixture.peers().stream().map(ClusterProcess::name).toList();
    for (ClusterProcess origin : fixture.peers()) {
      EarshotClient client = fixture.on(origin);
      for (String name : names) {
        fixture.assertReaches(1, client, live().setAudience("peer=" + name));
      }
      fixture.assertReaches(names.size(), client, retained().setAudience("stationary"));
      assertThat(fixture.completeQuery(client, "").from())
          .containsExactlyInAnyOrderElementsOf(names);
    }
    assertThat(fixture.on(0).spaces().overlay(fixture.space()).getTopology())
        .isEqualTo(fixture.space());
  }

  /** How often the roaming subscriber has resumed on another peer. */
  int resumes() {
    return roaming.readies() - 1;
  }

  /** Fails unless nothing was lost, repeated or reordered, and the whole log can be replayed. */
  DeliveryCounts settle() {
    fixture.stopTraffic();
    fixture.subscribe(
        fixture.on(0),
        SubscribeRequest.newBuilder().setFrom("earliest").addAttributes("stationary"));
    DeliveryCounts counts = fixture.settle();
    assertThat(stationary).allMatch(it -> it.counts().excused() == 0, "missed nothing with a gap");

    return counts;
  }

  private void attach(ClusterProcess peer) {
    EarshotClient client = fixture.on(peer);
    CheckedSubscription subscription =
        fixture.subscribe(
            client,
            SubscribeRequest.newBuilder()
                .addAttributes("stationary")
                .addAttributes("peer=" + peer.name()));
    stationary.add(subscription);
    Member advertisement = fixture.advertise(client, peer.name(), SpaceFixture.ONE_RECORD);
    Value field = Value.newBuilder().setStringValue(peer.name()).build();
    TrafficGenerator publisher =
        fixture.startTraffic(
            PAUSE,
            () ->
                CompletableFuture.allOf(
                    fixture.publish(
                        client, live().setTopic(singleTopic(peer)).putFields("from", field)),
                    fixture.publishSeries(client, seriesTopic(peer), SERIES_LENGTH)));
    peerClients.put(peer, new PeerClient(subscription, advertisement, publisher));
  }

  private TrafficGenerator startRetainedPublisher() {
    return fixture.startTraffic(
        PAUSE, () -> fixture.publish(roamingClient, retained().setTopic(RETAINED_TOPIC)));
  }

  private static String singleTopic(ClusterProcess origin) {
    return "single." + origin.name();
  }

  private static String seriesTopic(ClusterProcess origin) {
    return "series." + origin.name();
  }
}
