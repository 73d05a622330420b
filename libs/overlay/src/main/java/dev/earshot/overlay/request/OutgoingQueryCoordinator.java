package dev.earshot.overlay.request;

import dev.earshot.model.Refusal;
import dev.earshot.model.request.ValidatedQueryRequest;
import dev.earshot.overlay.broadcast.HopLimitedBroadcast;
import dev.earshot.overlay.host.Host;
import dev.earshot.overlay.host.MetricsRecorder;
import dev.earshot.overlay.host.Transport;
import dev.earshot.overlay.members.ClientFeed;
import dev.earshot.overlay.members.MemberRegistry;
import dev.earshot.v1.QueryResponse;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.overlay.AnswerAck;
import dev.earshot.wire.overlay.AnswerPart;
import dev.earshot.wire.overlay.Frame;
import dev.earshot.wire.overlay.Inquiry;
import dev.earshot.wire.overlay.Parcel;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * The asking end of queries: sends those that this peer's clients ask, and passes each arriving
 * part of an answer to its query.
 */
public final class OutgoingQueryCoordinator {
  private static final int MAX_OPEN = 4_096;

  private final Host host;
  private final MemberRegistry members;
  private final ScatterGather scatterGather;
  private final HopLimitedBroadcast hopLimited;
  private final Transport transport;
  private final Map<String, PendingQuery> open = new LinkedHashMap<>();

  /** The transport must reach this peer too, as a member here may be asked. */
  public OutgoingQueryCoordinator(
      Host host,
      MemberRegistry members,
      ScatterGather scatterGather,
      HopLimitedBroadcast hopLimited,
      Transport transport) {
    this.host = host;
    this.members = members;
    this.scatterGather = scatterGather;
    this.hopLimited = hopLimited;
    this.transport = transport;
  }

  public ClientFeed<QueryResponse> ask(ValidatedQueryRequest spec, ClientFeed.Listener listener) {
    if (open.size() >= MAX_OPEN) {
      throw new Refusal(Refusal.Kind.EXHAUSTED, "this peer has " + MAX_OPEN + " open queries");
    }
    String id = members.newId();
    PendingQuery query =
        new PendingQuery(host.scheduler(), listener, spec.reportsRoute(), () -> open.remove(id));
    Inquiry.Builder inquiry =
        Inquiry.newBuilder()
            .setAsker(host.self())
            .setQueryId(id)
            .setFilter(spec.filter())
            .setAudience(spec.audience())
            .setTimeoutMillis(spec.timeoutMillis());
    Parcel.Builder parcel =
        Parcel.newBuilder().setInquiry(inquiry).setReportsRoute(spec.reportsRoute());
    if (spec.sampled() != null) {
      parcel.setTraceContext(spec.sampled());
    }
    query.start(
        spec.maxHops() == null
            ? scatterGather.send(parcel, spec.timeoutMillis(), query)
            : hopLimited.send(parcel, spec.maxHops(), query),
        spec.timeoutMillis());
    open.put(id, query);
    host.meter().add(MetricsRecorder.Counter.QUERIES, 1);
    return query;
  }

  public void onPart(Peer from, AnswerPart part) {
    PendingQuery query = open.get(part.getQueryId());
    AnswerAck ack =
        AnswerAck.newBuilder()
            .setQueryId(part.getQueryId())
            .setMemberId(part.getMember().getId())
            .setIndex(part.getIndex())
            .setClosed(query == null)
            .build();
    Runnable acknowledge = () -> transport.send(from, Frame.newBuilder().setAnswerAck(ack).build());
    if (query == null) {
      acknowledge.run();
    } else {
      query.onPart(part, acknowledge);
    }
  }

  public boolean isIdle() {
    return open.isEmpty();
  }

  public void concludeAll() {
    new ArrayList<>(open.values()).forEach(PendingQuery::conclude);
  }
}
