package dev.earshot.sim.scenario;

import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.sim.cluster.FieldValues;
import dev.earshot.sim.cluster.MessageTemplate;
import dev.earshot.sim.cluster.PublishCall;
import dev.earshot.sim.cluster.SimCluster;
import dev.earshot.sim.cluster.SimMember;
import dev.earshot.sim.cluster.SimPeer;
import dev.earshot.sim.cluster.SimSubscriber;
import dev.earshot.sim.cluster.SubscriptionTemplate;
import dev.earshot.sim.history.VirtualTime;
import dev.earshot.v1.Advertisement;
import dev.earshot.v1.DataRecord;
import dev.earshot.v1.ListMembersRequest;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/**
 * The clients of a run with random faults. They make every kind of request, and reconnect when they
 * lose their peer.
 */
final class RandomClients {
  private static final List<String> ATTRIBUTES = List.of("gpu", "canary", "region=eu", "region=us");
  private static final int MOST_MEMBERS = 60;
  private static final int FLOOD_MESSAGE_BYTES = 32 << 10;

  private final SimCluster cluster;
  private final RandomChoices choices;
  private final WorkloadGenerator workload;
  private final List<SimMember<?>> members = new ArrayList<>();
  private final List<SimSubscriber> subscribers = new ArrayList<>();
  private boolean stopped;

  RandomClients(SimCluster cluster) {
    this.cluster = cluster;
    this.choices = new RandomChoices(cluster.newRandom());
    this.workload = new WorkloadGenerator(choices);
  }

  List<SimMember<?>> members() {
    return members;
  }

  void addMembersTo(SimPeer peer) {
    if (members.size() < MOST_MEMBERS) {
      addSubscriber(peer);
      if (choices.percent(30)) {
        addAdvertiser(peer);
      }
    }
  }

  /** Makes random requests until {@link #stop}. */
  void start() {
    if (!stopped) {
      withServingPeer(this::act);
      cluster.after(
          choices.time(0, VirtualTime.millis(choices.percent(30) ? 5 : 900)), this::start);
    }
  }

  void stop() {
    stopped = true;
  }

  /** Publishes several messages of one order key, so that some are in flight when a fault hits. */
  void burst() {
    MessageTemplate message = workload.message(ATTRIBUTES);
    withServingPeer(
        peer -> {
          for (int i = choices.between(2, 8); i > 0; i--) {
            cluster.after(
                choices.time(0, VirtualTime.millis(20)),
                () -> ifServing(peer, () -> peer.publish(message)));
          }
        });
  }

  /**
   * Publishes enough to fill a stalled member's queue, or an outbox that waits for a peer in doubt.
   */
  void flood() {
    int perBatch = choices.percent(50) ? 1 : 4;
    boolean asSeries = choices.percent(30);
    MessageTemplate message =
        WorkloadGenerator.PROBE.withoutReceipt().bytes(FLOOD_MESSAGE_BYTES / perBatch);
    long bytes =
        Math.max(cluster.settings().outboxBytes(), cluster.settings().queueBytes()) * 3 / 2;
    withServingPeer(
        peer -> {
          for (long sent = 0; sent < bytes; sent += FLOOD_MESSAGE_BYTES) {
            MessageTemplate next = message.preservation(choices.between(3, 5));
            Runnable publish =
                asSeries
                    ? () -> peer.publishSeries(next, perBatch)
                    : () -> peer.publishAll(Collections.nCopies(perBatch, next));
            cluster.after(choices.time(0, VirtualTime.seconds(6)), () -> ifServing(peer, publish));
          }
        });
  }

  /** At times gives a peer that is about to stop something to drain, or to lose. */
  void lastMessagesFrom(SimPeer peer) {
    if (peer.isServing() && choices.percent(50)) {
      MessageTemplate message = message();
      peer.publish(message);
      peer.publishSeries(message, 2);
    }
  }

  private void act(SimPeer peer) {
    int roll = choices.between(1, 100);
    if (roll <= 47) {
      peer.publish(message());
    } else if (roll <= 53) {
      peer.publishAll(batch());
    } else if (roll <= 55) {
      peer.publishAllWithReceipts(batch());
    } else if (roll <= 63) {
      publishSeries(peer);
    } else if (roll <= 65) {
      administer(peer);
    } else if (roll <= 72) {
      burst();
    } else if (roll <= 86) {
      peer.query(choices.percent(30) ? "" : workload.filter(), workload.audience(ATTRIBUTES));
    } else if (roll <= 91) {
      choices.oneOf(members).update(peer, workload.attributes());
    } else if (roll <= 95) {
      choices.oneOf(subscribers).disconnectAfter(choices.between(1, 3));
    } else if (roll <= 99) {
      choices.oneOf(members).connect(peer);
    } else {
      addMembersTo(peer);
    }
  }

  /** At times a message is sampled for tracing, or published again under the id that it got. */
  private void publishSeries(SimPeer peer) {
    MessageTemplate common = message();
    int count = choices.between(1, 6);
    int sampled = choices.percent(25) ? choices.between(0, count - 1) : -1;
    PublishCall one = choices.oneOf(peer.publishSeries(common, count, index -> index == sampled));
    if (one.isAcknowledged() && choices.percent(25)) {
      peer.publish(common.id(one.response().getId()));
    }
  }

  /** The checker does not judge these replies, but no call may throw or disturb the traffic. */
  private void administer(SimPeer peer) {
    switch (choices.between(1, 4)) {
      case 1 -> peer.survey(ignored());
      case 2 -> peer.listMembers(ListMembersRequest.getDefaultInstance(), ignored());
      case 3 -> peer.readLog(choices.between(0, 3), ignored());
      default -> peer.configure(Map.of("level", Integer.toString(choices.between(1, 9))));
    }
  }

  private static <T> ReplyCallback<T> ignored() {
    return ReplyCallback.of(result -> {}, refusal -> {});
  }

  /** Runs of similar messages, which become bundles. Some differ in a field, or repeat an id. */
  private List<MessageTemplate> batch() {
    List<MessageTemplate> batch = new ArrayList<>();
    for (int runs = choices.between(1, 2); runs > 0; runs--) {
      MessageTemplate message = message();
      boolean varies = choices.percent(40);
      for (int i = choices.between(2, 4); i > 0; i--) {
        batch.add(varies ? message.field("size", choices.between(0, 99)) : message);
      }
    }
    return batch;
  }

  private MessageTemplate message() {
    MessageTemplate message = workload.message(ATTRIBUTES);
    boolean retained = message.request().getMessage().hasRetain();
    if (choices.percent(15)) {
      message = message.ttl(VirtualTime.millis(choices.between(500, 20_000)));
    }
    if (retained && choices.percent(15)) {
      message = message.retainFor(VirtualTime.seconds(choices.between(2, 40)));
    }
    if (retained && choices.percent(10)) {
      message = message.validFrom(cluster.now() + VirtualTime.seconds(choices.between(1, 20)));
    }
    return choices.percent(8)
        ? message.id((retained ? "r" : "l") + choices.between(1, 6))
        : message;
  }

  private void addSubscriber(SimPeer peer) {
    SubscriptionTemplate subscription = workload.subscription();
    subscription = choices.percent(25) ? subscription.fromEarliest() : subscription;
    subscription = choices.percent(15) ? subscription.blocking() : subscription;
    subscription = choices.percent(50) ? subscription.inBundles() : subscription;
    SimSubscriber subscriber = cluster.newSubscriber("s" + members.size(), subscription);
    subscribers.add(subscriber);
    add(subscriber, peer);
  }

  private void addAdvertiser(SimPeer peer) {
    int least = choices.between(0, 90);
    List<DataRecord> records = new ArrayList<>();
    for (int i = choices.between(0, 8); i > 0; i--) {
      records.add(
          DataRecord.newBuilder()
              .putFields("size", FieldValues.of(least + choices.between(0, 9)))
              .putFields("kind", FieldValues.of(workload.kind()))
              .build());
    }
    Advertisement advertisement =
        Advertisement.newBuilder()
            .setName("a" + members.size())
            .addAllAttributes(workload.attributes())
            .setFilter(
                choices.percent(30) ? "" : "size >= " + least + " and size < " + (least + 10))
            .build();
    add(cluster.newAdvertiser(advertisement, records), peer);
  }

  private void add(SimMember<?> member, SimPeer peer) {
    members.add(member);
    member.onDisconnect(() -> reconnectLater(member));
    member.connect(peer);
  }

  private void reconnectLater(SimMember<?> member) {
    cluster.after(
        choices.time(0, choices.percent(50) ? VirtualTime.millis(20) : VirtualTime.seconds(3)),
        () -> {
          if (!member.isConnected()) {
            withServingPeer(member::connect);
          }
          if (!member.isConnected()) {
            reconnectLater(member);
          }
        });
  }

  private void ifServing(SimPeer peer, Runnable publish) {
    if (!stopped && peer.isServing()) {
      publish.run();
    }
  }

  private void withServingPeer(Consumer<SimPeer> action) {
    choices.anyOf(cluster.peers().stream().filter(SimPeer::isServing).toList()).ifPresent(action);
  }
}
