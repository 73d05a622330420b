package dev.earshot.sim.scenario;

import dev.earshot.sim.history.Time;
import dev.earshot.sim.world.Interest;
import dev.earshot.sim.world.Member;
import dev.earshot.sim.world.Post;
import dev.earshot.sim.world.SimPeer;
import dev.earshot.sim.world.Subscriber;
import dev.earshot.sim.world.Values;
import dev.earshot.sim.world.World;
import dev.earshot.v1.Advertisement;
import dev.earshot.v1.DataRecord;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.Consumer;

/** The users of a run with random faults: all kinds of traffic, and members that reconnect. */
final class Clients {
  private static final List<String> ATTRIBUTES = List.of("gpu", "canary", "region=eu", "region=us");
  private static final int MOST_MEMBERS = 60;
  private static final int FLOOD_MESSAGE_BYTES = 32 << 10;

  private final World world;
  private final Dice dice;
  private final Workload workload;
  private final List<Member<?>> members = new ArrayList<>();
  private final List<Subscriber> subscribers = new ArrayList<>();
  private boolean stopped;

  Clients(World world) {
    this.world = world;
    this.dice = new Dice(world.newRandom());
    this.workload = new Workload(dice);
  }

  List<Member<?>> members() {
    return members;
  }

  void addMembersTo(SimPeer peer) {
    if (members.size() < MOST_MEMBERS) {
      addSubscriber(peer);
      if (dice.percent(30)) {
        addResponder(peer);
      }
    }
  }

  /** Goes on until {@link #stop}. */
  void start() {
    if (!stopped) {
      withServingPeer(this::act);
      world.after(dice.time(0, Time.millis(dice.percent(30) ? 5 : 900)), this::start);
    }
  }

  void stop() {
    stopped = true;
  }

  /**
   * A quick run of messages with one ordering key, so that some are in flight when a fault hits.
   */
  void burst() {
    Post post = workload.post(ATTRIBUTES);
    withServingPeer(
        peer -> {
          for (int i = dice.between(2, 8); i > 0; i--) {
            world.after(
                dice.time(0, Time.millis(20)), () -> ifServing(peer, () -> peer.publish(post)));
          }
        });
  }

  /** Enough from one peer to fill a stalled member's queue, or an outbox held up by doubt. */
  void flood() {
    int perBatch = dice.percent(50) ? 1 : 4;
    Post post = Workload.PROBE.withoutReceipt().bytes(FLOOD_MESSAGE_BYTES / perBatch);
    long bytes = Math.max(world.settings().outboxBytes(), world.settings().queueBytes()) * 3 / 2;
    withServingPeer(
        peer -> {
          for (long sent = 0; sent < bytes; sent += FLOOD_MESSAGE_BYTES) {
            List<Post> next = Collections.nCopies(perBatch, post.preservation(dice.between(3, 5)));
            world.after(
                dice.time(0, Time.seconds(6)), () -> ifServing(peer, () -> peer.publishAll(next)));
          }
        });
  }

  private void act(SimPeer peer) {
    int roll = dice.between(1, 100);
    if (roll <= 55) {
      peer.publish(post());
    } else if (roll <= 65) {
      peer.publishAll(batch());
    } else if (roll <= 72) {
      burst();
    } else if (roll <= 86) {
      peer.query(dice.percent(30) ? "" : workload.filter(), workload.audience(ATTRIBUTES));
    } else if (roll <= 91) {
      dice.oneOf(members).update(peer, workload.attributes());
    } else if (roll <= 95) {
      dice.oneOf(subscribers).disconnectAfter(dice.between(1, 3));
    } else if (roll <= 99) {
      dice.oneOf(members).connect(peer);
    } else {
      addMembersTo(peer);
    }
  }

  /** Runs of like messages, which become bundles. Some differ in a field, or repeat an id. */
  private List<Post> batch() {
    List<Post> batch = new ArrayList<>();
    for (int runs = dice.between(1, 2); runs > 0; runs--) {
      Post post = post();
      boolean varies = dice.percent(40);
      for (int i = dice.between(2, 4); i > 0; i--) {
        batch.add(varies ? post.field("size", dice.between(0, 99)) : post);
      }
    }
    return batch;
  }

  private Post post() {
    Post post = workload.post(ATTRIBUTES);
    boolean retained = post.request().getMessage().hasRetain();
    if (dice.percent(15)) {
      post = post.ttl(Time.millis(dice.between(500, 20_000)));
    }
    if (retained && dice.percent(15)) {
      post = post.retainFor(Time.seconds(dice.between(2, 40)));
    }
    if (retained && dice.percent(10)) {
      post = post.validFrom(world.now() + Time.seconds(dice.between(1, 20)));
    }
    return dice.percent(8) ? post.id((retained ? "r" : "l") + dice.between(1, 6)) : post;
  }

  private void addSubscriber(SimPeer peer) {
    Interest interest = workload.interest();
    interest = dice.percent(25) ? interest.fromEarliest() : interest;
    interest = dice.percent(15) ? interest.blocking() : interest;
    interest = dice.percent(50) ? interest.inBundles() : interest;
    Subscriber subscriber = world.newSubscriber("s" + members.size(), interest);
    subscribers.add(subscriber);
    add(subscriber, peer);
  }

  private void addResponder(SimPeer peer) {
    int least = dice.between(0, 90);
    List<DataRecord> records = new ArrayList<>();
    for (int i = dice.between(0, 8); i > 0; i--) {
      records.add(
          DataRecord.newBuilder()
              .putFields("size", Values.of(least + dice.between(0, 9)))
              .putFields("kind", Values.of(workload.kind()))
              .build());
    }
    Advertisement advertisement =
        Advertisement.newBuilder()
            .setName("a" + members.size())
            .addAllAttributes(workload.attributes())
            .setFilter(dice.percent(30) ? "" : "size >= " + least + " and size < " + (least + 10))
            .build();
    add(world.newResponder(advertisement, records), peer);
  }

  private void add(Member<?> member, SimPeer peer) {
    members.add(member);
    member.onDisconnect(() -> reconnectLater(member));
    member.connect(peer);
  }

  private void reconnectLater(Member<?> member) {
    world.after(
        dice.time(0, dice.percent(50) ? Time.millis(20) : Time.seconds(3)),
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
    dice.anyOf(world.peers().stream().filter(SimPeer::isServing).toList()).ifPresent(action);
  }
}
