package dev.earshot.overlay;

import com.google.protobuf.ByteString;
import dev.earshot.model.Refusal;
import dev.earshot.model.request.AdvertisementSpec;
import dev.earshot.model.request.CheckedMessage;
import dev.earshot.model.request.MemberListSpec;
import dev.earshot.model.request.QuerySpec;
import dev.earshot.model.request.SubscriptionSpec;
import dev.earshot.model.request.WaitOptions;
import dev.earshot.overlay.delivery.Delivery;
import dev.earshot.overlay.host.Alarm;
import dev.earshot.overlay.host.Host;
import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.overlay.host.Reply;
import dev.earshot.overlay.members.ClientFeed;
import dev.earshot.overlay.membership.FailureDetector;
import dev.earshot.overlay.membership.LinkEvent;
import dev.earshot.overlay.membership.MembershipContext;
import dev.earshot.overlay.membership.MembershipListener;
import dev.earshot.overlay.membership.PeerPlacement;
import dev.earshot.overlay.pubsub.PendingPublish;
import dev.earshot.overlay.request.Advertiser;
import dev.earshot.overlay.retained.LogPage;
import dev.earshot.overlay.routing.TopologySpec;
import dev.earshot.overlay.routing.steering.TopologyManager;
import dev.earshot.v1.Event;
import dev.earshot.v1.GetOverlayRequest;
import dev.earshot.v1.GetOverlayResponse;
import dev.earshot.v1.ListMembersResponse;
import dev.earshot.v1.PublishResponse;
import dev.earshot.v1.QueryResponse;
import dev.earshot.v1.Series;
import dev.earshot.v1.UpdateMemberRequest;
import dev.earshot.v1.UpdateMemberResponse;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.common.SpaceId;
import dev.earshot.wire.overlay.Detour;
import dev.earshot.wire.overlay.Frame;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One space on one peer. Frames, timers and clients' requests go in; frames, timers and events come
 * out, through the {@link Host}. All calls must come from one thread at a time.
 */
public final class SpaceNode {
  private static final long DRAIN_MILLIS = 5_000;

  /** The end of the drain, in which subscribers are told of what will not come after all. */
  private static final long NOTICE_MILLIS = 500;

  private static final long DRAIN_CHECK_MILLIS = 20;

  private final SpaceId space;
  private final Host host;
  private final FailureDetector watch;
  private final TopologyManager topology;
  private final Delivery delivery;
  private final Alarm tick;
  private Runnable onJoined = () -> {};
  private boolean joined;
  private @Nullable Refusal leaving;
  private boolean left;

  public SpaceNode(SpaceId space, TopologySpec topologySpec, NodeSettings settings, Host host) {
    this.space = space;
    this.host = host;
    this.watch = new FailureDetector(host, this::onLink);
    this.topology =
        Topologies.create(
            topologySpec, new MembershipContext(space, settings, host, watch, new Standing()));
    this.delivery = new Delivery(space, settings, host, watch, topology);
    this.tick = new Alarm(host.scheduler(), this::tick);
  }

  /** Joins the space, trying for as long as it takes. Requests are refused until then. */
  public void start(Runnable whenJoined) {
    onJoined = whenJoined;
    tick.arm(NodeSettings.HEARTBEAT_MILLIS);
    topology.join();
  }

  public boolean joined() {
    return joined;
  }

  /**
   * Refuses new work, sees accepted work through for a bounded time, ends the members with the
   * reason, and says farewell. The host must keep passing frames in until {@code whenLeft} runs.
   */
  public void leave(Refusal reason, Runnable whenLeft) {
    leaving = reason;
    drain(reason, host.scheduler().now() + DRAIN_MILLIS, whenLeft);
  }

  public void receive(Peer from, Frame frame) {
    if (!left) {
      receive(from, frame, true);
    }
  }

  /** A stream to or from the peer broke, or frames for it were dropped. */
  public void linkReset(String peerId) {
    if (!left) {
      watch.onReset(peerId);
    }
  }

  /** The peer's address refused a connection, or answered as another. */
  public void peerGone(String peerId) {
    if (!left) {
      watch.onGone(peerId);
    }
  }

  /**
   * Accepts messages in the order of the calls. The reply may come before this returns. It comes
   * late while the outbox is full, so bounding unanswered calls gives a host back-pressure.
   */
  public void publish(CheckedMessage draft, WaitOptions patience, Reply<PublishResponse> reply) {
    attempt(reply, () -> delivery.publish(draft, patience, reply));
  }

  /** As {@link #publish} for each in turn, but cheaper. */
  public void publishAll(List<PendingPublish> batch, WaitOptions patience) {
    try {
      checkServing();
    } catch (Refusal refusal) {
      batch.forEach(each -> each.reply().fail(refusal));
      return;
    }
    delivery.publishAll(batch, patience);
  }

  /** Whether the series can travel as one parcel. Otherwise publish its messages one by one. */
  public boolean takesWhole(Series series) {
    return delivery.takesWhole(series);
  }

  /**
   * Publishes a series that it {@link #takesWhole}, or a part of one, with one reply.
   *
   * @param common what the messages have in common, with the id of the first
   */
  public void publishSeries(
      CheckedMessage common, List<ByteString> payloads, Reply<PublishResponse> reply) {
    attempt(reply, () -> delivery.publishSeries(common, payloads, reply));
  }

  public ClientFeed<Event> subscribe(SubscriptionSpec spec, ClientFeed.Listener listener) {
    checkServing();
    return delivery.subscribe(spec, listener);
  }

  public Advertiser advertise(AdvertisementSpec spec, ClientFeed.Listener listener) {
    checkServing();
    return delivery.advertise(spec, listener);
  }

  public ClientFeed<QueryResponse> query(QuerySpec spec, ClientFeed.Listener listener) {
    checkServing();
    return delivery.query(spec, listener);
  }

  public void updateMember(
      UpdateMemberRequest request, String updater, Reply<UpdateMemberResponse> reply) {
    attempt(reply, () -> delivery.updateMember(request, updater, reply));
  }

  public void survey(GetOverlayRequest request, Reply<GetOverlayResponse> reply) {
    attempt(reply, () -> delivery.survey(request, topology::carrying, reply));
  }

  public void listMembers(MemberListSpec spec, Reply<ListMembersResponse> reply) {
    attempt(reply, () -> delivery.listMembers(spec, reply));
  }

  /** Reads the retained messages that follow an offset. The first page is after 0. */
  public void readLog(long after, Reply<LogPage> reply) {
    attempt(reply, () -> delivery.readLog(after, reply));
  }

  /** Sets the space's properties, and pushes them to the members if they have changed. */
  public void configure(Map<String, String> properties) {
    delivery.configure(properties);
  }

  /**
   * Changes the topology, unless the peer has this revision or a later one. Other peers pass it on.
   *
   * @param whenOver runs once the latest carries the traffic, unless a later call replaces it
   */
  public void switchTo(TopologySpec topologySpec, Runnable whenOver) {
    if (!left) {
      topology.switchTo(topologySpec, whenOver);
    }
  }

  /** Whether this revision of the topology, or a later one, carries the traffic. */
  public boolean hasSwitchedTo(long revision) {
    return topology.hasSwitchedTo(revision);
  }

  public PeerPlacement placement() {
    return topology.placement();
  }

  /** One word for what a topology's frame is. */
  public String kindOf(Frame frame) {
    return topology.kindOf(frame.getTopology());
  }

  /** Whether the topology floods waves for now, that it would otherwise steer. */
  public boolean isRepairing() {
    return topology.isRepairing();
  }

  public NodeStats stats() {
    return new NodeStats(
        delivery.subscriptionCount(),
        delivery.advertisementCount(),
        watch.linkCount(),
        delivery.outboxBytes());
  }

  private void receive(Peer from, Frame frame, boolean direct) {
    switch (frame.getKindCase()) {
      case HEARTBEAT -> watch.onHeartbeat(from, frame.getHeartbeat(), direct);
      case ABSENT -> watch.onGone(from.getId());
      case TOPOLOGY -> topology.receive(from, frame.getTopology());
      case STEERING -> topology.receiveSteering(from, frame.getSteering());
      case DETOUR -> {
        Detour detour = frame.getDetour();
        if (detour.getTo().getId().equals(host.self().getId())) {
          receive(detour.getFrom(), detour.getFrame(), false);
        } else {
          host.transport().send(detour.getTo(), frame);
        }
      }
      default -> delivery.receive(from, frame);
    }
  }

  private void onLink(String peerId, LinkEvent event) {
    topology.onLink(peerId, event);
    delivery.onLink(peerId, event);
  }

  private void tick() {
    tick.arm(NodeSettings.HEARTBEAT_MILLIS);
    topology.tick(watch.tick());
    delivery.tick();
  }

  private void drain(Refusal reason, long deadline, Runnable whenLeft) {
    long remaining = deadline - host.scheduler().now();
    if (!left && !delivery.isDrained() && remaining > 0) {
      if (remaining < NOTICE_MILLIS) {
        delivery.giveUp(reason);
      }
      host.scheduler().schedule(DRAIN_CHECK_MILLIS, () -> drain(reason, deadline, whenLeft));
      return;
    }
    if (!left) {
      left = true;
      tick.cancel();
      delivery.stop(reason);
      topology.leave();
    }
    host.scheduler().schedule(0, whenLeft);
  }

  private void attempt(Reply<?> reply, Runnable request) {
    try {
      checkServing();
      request.run();
    } catch (Refusal refusal) {
      reply.fail(refusal);
    }
  }

  private void checkServing() {
    if (leaving != null) {
      throw leaving;
    }
    if (!joined) {
      throw Refusal.unavailable("this peer has not joined space \"" + space.getName() + "\" yet");
    }
  }

  private final class Standing implements MembershipListener {
    @Override
    public void joined() {
      joined = true;
      delivery.start();
      host.scheduler().schedule(0, onJoined);
    }

    @Override
    public void lapsed() {
      delivery.lapse();
    }

    @Override
    public void restored() {
      delivery.restore();
    }
  }
}
