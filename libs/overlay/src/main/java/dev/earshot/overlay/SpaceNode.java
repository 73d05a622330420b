package dev.earshot.overlay;

import com.google.protobuf.ByteString;
import dev.earshot.model.Refusal;
import dev.earshot.model.request.ValidatedAdvertiseRequest;
import dev.earshot.model.request.ValidatedMemberListRequest;
import dev.earshot.model.request.ValidatedMessage;
import dev.earshot.model.request.ValidatedQueryRequest;
import dev.earshot.model.request.ValidatedSubscribeRequest;
import dev.earshot.model.request.WaitOptions;
import dev.earshot.overlay.broadcast.HopLimitedBroadcast;
import dev.earshot.overlay.broadcast.Outbox;
import dev.earshot.overlay.broadcast.WaveRelay;
import dev.earshot.overlay.host.Host;
import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.overlay.host.OneShotTimer;
import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.overlay.members.ClientFeed;
import dev.earshot.overlay.members.MemberRegistry;
import dev.earshot.overlay.membership.FailureDetector;
import dev.earshot.overlay.membership.LinkEvent;
import dev.earshot.overlay.membership.MembershipDependencies;
import dev.earshot.overlay.membership.MembershipListener;
import dev.earshot.overlay.membership.PeerTopologyReport;
import dev.earshot.overlay.pubsub.LiveMessageDispatcher;
import dev.earshot.overlay.pubsub.LiveMessagePublisher;
import dev.earshot.overlay.pubsub.PendingPublish;
import dev.earshot.overlay.pubsub.SubscriptionTable;
import dev.earshot.overlay.request.AdvertiserHandle;
import dev.earshot.overlay.request.IncomingQueryDispatcher;
import dev.earshot.overlay.request.MemberAttributeUpdater;
import dev.earshot.overlay.request.MemberLister;
import dev.earshot.overlay.request.OutgoingQueryCoordinator;
import dev.earshot.overlay.request.OverlayMapBuilder;
import dev.earshot.overlay.request.ScatterGather;
import dev.earshot.overlay.retained.LogFollower;
import dev.earshot.overlay.retained.LogPage;
import dev.earshot.overlay.retained.LogPageReader;
import dev.earshot.overlay.retained.RetainedMessageDispatcher;
import dev.earshot.overlay.retained.RetainedMessagePublisher;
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
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One space on one peer: assembles the protocols, and passes each frame, tick and client request to
 * the one that handles it. Frames, timers and events come out through the {@link Host}. All calls
 * must come from one thread at a time.
 */
public final class SpaceNode {
  private static final long DRAIN_MILLIS = 5_000;

  /**
   * The last part of the drain, which is kept for telling other peers what will not come after all.
   */
  private static final long NOTICE_MILLIS = 500;

  private static final long DRAIN_CHECK_MILLIS = 20;

  private final SpaceId space;
  private final Host host;
  private final FailureDetector failureDetector;
  private final TopologyManager topology;
  private final WaveRelay relay;
  private final Outbox outbox;
  private final MemberRegistry members;
  private final SubscriptionTable subscriptions;
  private final LiveMessagePublisher livePublisher;
  private final RetainedMessagePublisher retainedPublisher;
  private final RetainedMessageDispatcher retainedDispatcher;
  private final LogFollower log;
  private final LogPageReader logPages;
  private final ScatterGather scatterGather;
  private final OutgoingQueryCoordinator queryCoordinator;
  private final IncomingQueryDispatcher queryDispatcher;
  private final MemberLister memberLister;
  private final MemberAttributeUpdater memberUpdater;
  private final OneShotTimer tick;
  private Runnable onJoined = () -> {};
  private boolean joined;
  private @Nullable Refusal leaving;
  private boolean left;

  public SpaceNode(SpaceId space, TopologySpec topologySpec, NodeSettings settings, Host host) {
    this.space = space;
    this.host = host;
    this.failureDetector = new FailureDetector(host, this::onLink);
    this.topology =
        Topologies.create(
            topologySpec,
            new MembershipDependencies(
                space, settings, host, failureDetector, new TopologyListener()));

    // From the overlay to this peer's members.
    this.members = new MemberRegistry(host, topology);
    this.subscriptions = new SubscriptionTable(space, settings, host, members);
    this.retainedDispatcher =
        new RetainedMessageDispatcher(
            space, settings, host, failureDetector, topology::contacts, subscriptions);
    this.log = retainedDispatcher.log();
    this.queryDispatcher = new IncomingQueryDispatcher(host, members, this::sendToAnyPeer);
    LiveMessageDispatcher liveDispatcher = new LiveMessageDispatcher(host, subscriptions);
    ParcelDispatcher parcels =
        new ParcelDispatcher(
            host.self(), topology, members, liveDispatcher, retainedDispatcher, queryDispatcher);
    this.relay = new WaveRelay(host, settings, failureDetector, topology, parcels);

    // From this peer's clients to the overlay.
    this.outbox = new Outbox(host, settings, relay, topology);
    HopLimitedBroadcast hopLimited = new HopLimitedBroadcast(host, relay);
    this.livePublisher = new LiveMessagePublisher(host, settings, outbox);
    this.retainedPublisher = new RetainedMessagePublisher(space, settings, host, outbox);
    this.logPages = new LogPageReader(log, host.scheduler());
    this.scatterGather = new ScatterGather(host.scheduler(), outbox);
    this.queryCoordinator =
        new OutgoingQueryCoordinator(host, members, scatterGather, hopLimited, this::sendToAnyPeer);
    this.memberLister = new MemberLister(host.scheduler(), hopLimited);
    this.memberUpdater = new MemberAttributeUpdater(members, scatterGather);

    this.tick = new OneShotTimer(host.scheduler(), this::tick);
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
   * Refuses new work, gives accepted work a bounded time to finish, ends the members with the
   * reason, and leaves the overlay. The host must keep passing frames in until {@code whenLeft}
   * runs.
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
      failureDetector.onReset(peerId);
    }
  }

  /** The peer's address refused a connection, or answered as another. */
  public void peerGone(String peerId) {
    if (!left) {
      failureDetector.onGone(peerId);
    }
  }

  /**
   * Accepts messages in the order of the calls. The reply may come before this returns. It comes
   * late while the outbox is full, so bounding unanswered calls gives a host back-pressure.
   */
  public void publish(
      ValidatedMessage checked, WaitOptions options, ReplyCallback<PublishResponse> reply) {
    attempt(
        reply,
        () -> {
          if (checked.message().hasRetain()) {
            retainedPublisher.publish(checked, options, reply);
          } else {
            livePublisher.publish(checked, options, reply);
          }
        });
  }

  /** As {@link #publish} for each in turn, but cheaper. */
  public void publishAll(List<PendingPublish> batch, WaitOptions options) {
    try {
      checkServing();
    } catch (Refusal refusal) {
      batch.forEach(each -> each.reply().fail(refusal));
      return;
    }
    List<PendingPublish> live = new ArrayList<>(batch.size());
    for (PendingPublish next : batch) {
      if (next.checked().message().hasRetain()) {
        retainedPublisher.publish(next.checked(), options, next.reply());
      } else {
        live.add(next);
      }
    }
    livePublisher.publishAll(live, options);
  }

  /** Whether the series can travel as one parcel. Otherwise publish its messages one by one. */
  public boolean takesWhole(Series series) {
    return livePublisher.takesWhole(series);
  }

  /**
   * Publishes a series for which {@link #takesWhole} is true, or a part of one, with one reply.
   *
   * @param common what the messages have in common, with the id of the first
   */
  public void publishSeries(
      ValidatedMessage common, List<ByteString> payloads, ReplyCallback<PublishResponse> reply) {
    attempt(reply, () -> livePublisher.publishSeries(common, payloads, reply));
  }

  public ClientFeed<Event> subscribe(ValidatedSubscribeRequest spec, ClientFeed.Listener listener) {
    checkServing();
    return subscriptions.open(spec, retainedDispatcher, listener);
  }

  public AdvertiserHandle advertise(ValidatedAdvertiseRequest spec, ClientFeed.Listener listener) {
    checkServing();
    return queryDispatcher.open(spec, listener);
  }

  public ClientFeed<QueryResponse> query(ValidatedQueryRequest spec, ClientFeed.Listener listener) {
    checkServing();
    return queryCoordinator.ask(spec, listener);
  }

  public void updateMember(
      UpdateMemberRequest request, String updater, ReplyCallback<UpdateMemberResponse> reply) {
    attempt(reply, () -> memberUpdater.start(request, updater, reply));
  }

  public void survey(GetOverlayRequest request, ReplyCallback<GetOverlayResponse> reply) {
    attempt(
        reply, () -> OverlayMapBuilder.start(request, this::topologyInForce, scatterGather, reply));
  }

  public void listMembers(
      ValidatedMemberListRequest spec, ReplyCallback<ListMembersResponse> reply) {
    attempt(reply, () -> memberLister.start(spec, reply));
  }

  /** Reads the retained messages that follow an offset. The first page is after 0. */
  public void readLog(long after, ReplyCallback<LogPage> reply) {
    attempt(reply, () -> logPages.read(after, reply));
  }

  /** Sets the space's properties, and pushes them to the members if they have changed. */
  public void configure(Map<String, String> properties) {
    members.configure(properties);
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

  public PeerTopologyReport placement() {
    return topology.placement();
  }

  /** One word for the kind of a topology's frame, for traces. */
  public String kindOf(Frame frame) {
    return topology.kindOf(frame.getTopology());
  }

  /** Whether waves that the topology would otherwise steer go to every peer for now. */
  public boolean isRepairing() {
    return topology.isRepairing();
  }

  public NodeStats stats() {
    return new NodeStats(
        subscriptions.size(), queryDispatcher.size(), failureDetector.linkCount(), outbox.bytes());
  }

  /** A frame is not {@code direct} if a third peer passed it on, around a link that is down. */
  private void receive(Peer from, Frame frame, boolean direct) {
    switch (frame.getKindCase()) {
      case HEARTBEAT -> failureDetector.onHeartbeat(from, frame.getHeartbeat(), direct);
      case ABSENT -> failureDetector.onGone(from.getId());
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
      case WAVE -> relay.onWave(from, frame.getWave());
      case WAVE_ACK -> relay.onAck(from, frame.getWaveAck());
      case ANSWER_PART -> queryCoordinator.onPart(from, frame.getAnswerPart());
      case ANSWER_ACK -> queryDispatcher.onAck(frame.getAnswerAck());
      case SYNC_REQUEST -> log.onSyncRequest(from, frame.getSyncRequest());
      case SYNC_REPLY -> log.onSyncReply(from, frame.getSyncReply());
      default -> {}
    }
  }

  /** A frame for this peer itself is handled as a task of its own, as if it had been sent. */
  private void sendToAnyPeer(Peer to, Frame frame) {
    if (to.getId().equals(host.self().getId())) {
      host.scheduler().schedule(0, () -> receive(to, frame, true));
    } else {
      failureDetector.send(to, frame);
    }
  }

  /** The topology that carries the traffic now, with the defaults of its settings filled in. */
  private TopologySpec topologyInForce() {
    TopologySpec current = topology.carrying();
    return new TopologySpec(
        current.name(), Topologies.settingsInForce(current), current.revision());
  }

  private void onLink(String peerId, LinkEvent event) {
    topology.onLink(peerId, event);
    relay.onLink(peerId, event);
  }

  private void tick() {
    tick.arm(NodeSettings.HEARTBEAT_MILLIS);
    topology.tick(failureDetector.tick());
    relay.tick();
    outbox.tick();
    livePublisher.forgetOldIds();
    retainedDispatcher.tick();
    queryDispatcher.tick();
  }

  private void drain(Refusal reason, long deadline, Runnable whenLeft) {
    long remaining = deadline - host.scheduler().now();
    if (!left && !isDrained() && remaining > 0) {
      if (remaining < NOTICE_MILLIS) {
        giveUp(reason);
      }
      host.scheduler().schedule(DRAIN_CHECK_MILLIS, () -> drain(reason, deadline, whenLeft));
      return;
    }
    if (!left) {
      stop(reason);
    }
    host.scheduler().schedule(0, whenLeft);
  }

  /** Whether all the work that this peer accepted is done. */
  private boolean isDrained() {
    return outbox.isIdle()
        && retainedPublisher.isIdle()
        && queryCoordinator.isIdle()
        && queryDispatcher.isIdle();
  }

  /** Ends unfinished work, and starts telling the peers that miss messages by it (promise 6). */
  private void giveUp(Refusal reason) {
    retainedPublisher.refuseQueued(reason);
    queryCoordinator.concludeAll();
    memberLister.concludeAll();
    outbox.giveUp(reason);
  }

  private void stop(Refusal reason) {
    left = true;
    tick.cancel();
    giveUp(reason);
    outbox.stop();
    relay.close();
    members.endAll(reason);
    queryDispatcher.stop();
    log.stop();
    topology.leave();
  }

  /** Runs a client's request. A refusal that it throws becomes the reply. */
  private void attempt(ReplyCallback<?> reply, Runnable request) {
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

  private final class TopologyListener implements MembershipListener {
    @Override
    public void joined() {
      joined = true;
      log.start();
      host.scheduler().schedule(0, onJoined);
    }

    @Override
    public void lapsed() {
      members.lapse();
    }

    @Override
    public void restored() {
      members.restore();
    }
  }
}
