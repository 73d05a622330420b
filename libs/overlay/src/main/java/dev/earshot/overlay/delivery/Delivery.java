package dev.earshot.overlay.delivery;

import com.google.protobuf.ByteString;
import dev.earshot.model.Refusal;
import dev.earshot.model.request.AdvertisementSpec;
import dev.earshot.model.request.CheckedMessage;
import dev.earshot.model.request.MemberListSpec;
import dev.earshot.model.request.QuerySpec;
import dev.earshot.model.request.SubscriptionSpec;
import dev.earshot.model.request.WaitOptions;
import dev.earshot.overlay.broadcast.HopLimitedBroadcast;
import dev.earshot.overlay.broadcast.Outbox;
import dev.earshot.overlay.broadcast.ParcelHandler;
import dev.earshot.overlay.broadcast.Relay;
import dev.earshot.overlay.broadcast.TimeBounds;
import dev.earshot.overlay.host.Host;
import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.overlay.host.Reply;
import dev.earshot.overlay.members.ClientFeed;
import dev.earshot.overlay.membership.FailureDetector;
import dev.earshot.overlay.membership.LinkEvent;
import dev.earshot.overlay.pubsub.PendingPublish;
import dev.earshot.overlay.request.Advertiser;
import dev.earshot.overlay.retained.LogPage;
import dev.earshot.overlay.retained.RetainedLog;
import dev.earshot.overlay.routing.Topology;
import dev.earshot.overlay.routing.TopologySpec;
import dev.earshot.v1.Event;
import dev.earshot.v1.GapReason;
import dev.earshot.v1.GetOverlayRequest;
import dev.earshot.v1.GetOverlayResponse;
import dev.earshot.v1.ListMembersResponse;
import dev.earshot.v1.PublishResponse;
import dev.earshot.v1.QueryResponse;
import dev.earshot.v1.Series;
import dev.earshot.v1.TraceContext;
import dev.earshot.v1.UpdateMemberRequest;
import dev.earshot.v1.UpdateMemberResponse;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.common.SpaceId;
import dev.earshot.wire.overlay.Frame;
import dev.earshot.wire.overlay.Parcel;
import dev.earshot.wire.overlay.Tally;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Delivery for one space on one peer: what its clients send, and what reaches its members. */
public final class Delivery implements LinkEvent.Listener {
  private final Host host;
  private final FailureDetector watch;
  private final Topology topology;
  private final Roster roster;
  private final Subscriptions subscriptions;
  private final RetainedLog log;
  private final Advertisements advertisements;
  private final Relay relay;
  private final Outbox outbox;
  private final ScatterGather errands;
  private final Queries queries;
  private final Censuses censuses;
  private final LivePublisher livePublisher;
  private final RetainedPublisher retainedPublisher;

  public Delivery(
      SpaceId space, NodeSettings settings, Host host, FailureDetector watch, Topology topology) {
    this.host = host;
    this.watch = watch;
    this.topology = topology;
    this.roster = new Roster(host, topology);
    Supplier<List<Peer>> neighbours = topology::contacts;
    this.subscriptions =
        new Subscriptions(
            space,
            settings,
            host,
            roster,
            listener -> new RetainedLog(space, settings, host, watch, neighbours, listener));
    this.log = subscriptions.log();
    this.advertisements = new Advertisements(host, roster, this::post);
    this.relay = new Relay(host, settings, watch, topology, new Members());
    this.outbox = new Outbox(host, settings, relay, topology);
    this.errands = new ScatterGather(host.scheduler(), outbox);
    HopLimitedBroadcast scouts = new HopLimitedBroadcast(host, relay);
    this.queries = new Queries(host, roster, errands, scouts, this::post);
    this.censuses = new Censuses(host.scheduler(), scouts);
    this.livePublisher = new LivePublisher(host, settings, outbox);
    this.retainedPublisher = new RetainedPublisher(space, settings, host, outbox);
  }

  public void start() {
    log.start();
  }

  public void publish(CheckedMessage draft, WaitOptions patience, Reply<PublishResponse> reply) {
    if (draft.message().hasRetain()) {
      retainedPublisher.publish(draft, patience, reply);
    } else {
      livePublisher.publish(draft, patience, reply);
    }
  }

  public void publishAll(List<PendingPublish> batch, WaitOptions patience) {
    List<PendingPublish> live = new ArrayList<>(batch.size());
    for (PendingPublish next : batch) {
      if (next.checked().message().hasRetain()) {
        retainedPublisher.publish(next.checked(), patience, next.reply());
      } else {
        live.add(next);
      }
    }
    livePublisher.publishAll(live, patience);
  }

  public boolean takesWhole(Series series) {
    return livePublisher.takesWhole(series);
  }

  public void publishSeries(
      CheckedMessage common, List<ByteString> payloads, Reply<PublishResponse> reply) {
    livePublisher.publishSeries(common, payloads, reply);
  }

  public ClientFeed<Event> subscribe(SubscriptionSpec spec, ClientFeed.Listener listener) {
    return subscriptions.open(spec, listener);
  }

  public Advertiser advertise(AdvertisementSpec spec, ClientFeed.Listener listener) {
    return advertisements.open(spec, listener);
  }

  public ClientFeed<QueryResponse> query(QuerySpec spec, ClientFeed.Listener listener) {
    return queries.ask(spec, listener);
  }

  public void updateMember(
      UpdateMemberRequest request, String updater, Reply<UpdateMemberResponse> reply) {
    MemberUpdate.start(request, updater, roster, errands, reply);
  }

  public void survey(
      GetOverlayRequest request, Supplier<TopologySpec> carrier, Reply<GetOverlayResponse> reply) {
    OverlaySurvey.start(request, carrier, errands, reply);
  }

  public void listMembers(MemberListSpec spec, Reply<ListMembersResponse> reply) {
    censuses.start(spec, reply);
  }

  public void readLog(long after, Reply<LogPage> reply) {
    new LogPageReader(log, host.scheduler()).read(after, reply);
  }

  public void configure(Map<String, String> properties) {
    roster.configure(properties);
  }

  public void lapse() {
    roster.lapse();
  }

  public void restore() {
    roster.restore();
  }

  public void receive(Peer from, Frame frame) {
    switch (frame.getKindCase()) {
      case WAVE -> relay.onWave(from, frame.getWave());
      case WAVE_ACK -> relay.onAck(from, frame.getWaveAck());
      case ANSWER_PART -> queries.onPart(from, frame.getAnswerPart());
      case ANSWER_ACK -> advertisements.onAck(frame.getAnswerAck());
      case SYNC_REQUEST -> log.onSyncRequest(from, frame.getSyncRequest());
      case SYNC_REPLY -> log.onSyncReply(from, frame.getSyncReply());
      default -> {}
    }
  }

  @Override
  public void onLink(String peerId, LinkEvent event) {
    relay.onLink(peerId, event);
  }

  public void tick() {
    relay.tick();
    outbox.tick();
    livePublisher.forgetOldIds();
    subscriptions.tick();
    advertisements.tick();
  }

  /** Whether everything that this peer accepted has been seen through. */
  public boolean isDrained() {
    return outbox.isIdle()
        && retainedPublisher.isIdle()
        && queries.isIdle()
        && advertisements.isIdle();
  }

  /** Ends what could not be seen through, and starts telling those who lose by it. */
  public void giveUp(Refusal reason) {
    retainedPublisher.refuseQueued(reason);
    queries.concludeAll();
    censuses.concludeAll();
    outbox.giveUp(reason);
  }

  public void stop(Refusal reason) {
    giveUp(reason);
    outbox.stop();
    relay.close();
    roster.endAll(reason);
    advertisements.stop();
    log.stop();
  }

  public int subscriptionCount() {
    return subscriptions.size();
  }

  public int advertisementCount() {
    return advertisements.size();
  }

  public long outboxBytes() {
    return outbox.bytes();
  }

  /** Sends to any peer, this one too. */
  private void post(Peer to, Frame frame) {
    if (to.getId().equals(host.self().getId())) {
      host.scheduler().schedule(0, () -> receive(to, frame));
    } else {
      watch.send(to, frame);
    }
  }

  private final class Members implements ParcelHandler {
    /**
     * Refuses a request that this release cannot read, so that its origin does not count it as
     * done.
     */
    @Override
    public @Nullable Tally take(Parcel parcel, TimeBounds accepted) {
      try {
        return open(parcel, accepted);
      } catch (Refusal unreadable) {
        return null;
      }
    }

    private @Nullable Tally open(Parcel parcel, TimeBounds accepted) {
      TraceContext hop = parcel.hasTraceContext() ? parcel.getTraceContext() : null;
      return switch (parcel.getContentCase()) {
        case LIVE -> subscriptions.live().take(parcel.getLive(), accepted, hop);
        case BUNDLE -> subscriptions.live().take(parcel.getBundle(), accepted);
        case RETAINED ->
            subscriptions.takeRetained(parcel.getRetained(), accepted, parcel.getTallied(), hop);
        case INQUIRY -> advertisements.take(parcel.getInquiry(), accepted, hop);
        case MEMBER_UPDATE -> MemberUpdate.take(parcel, roster);
        case SURVEY -> OverlaySurvey.answer(host.self(), topology, roster.size());
        case CENSUS -> Censuses.take(parcel.getCensus(), roster);
        // A stub, or content of a later release, which must not pass for taken.
        case CONTENT_NOT_SET -> Subscriptions.tally(0, parcel.getUnknownFields().isEmpty() ? 0 : 1);
      };
    }

    @Override
    public void missed(TimeBounds accepted) {
      subscriptions.missed(
          accepted,
          GapReason.GAP_REASON_OVERFLOW,
          "a publisher's peer had to give up messages that this peer had not taken yet");
    }
  }
}
