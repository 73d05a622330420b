package dev.earshot.overlay.delivery;

import dev.earshot.model.Refusal;
import dev.earshot.model.request.QuerySpec;
import dev.earshot.overlay.broadcast.HopLimitedBroadcast;
import dev.earshot.overlay.host.Host;
import dev.earshot.overlay.host.Meter;
import dev.earshot.overlay.host.Transport;
import dev.earshot.overlay.members.ClientFeed;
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

/** The queries asked on this peer. */
final class Queries {
  private static final int MAX_OPEN = 4_096;

  private final Host host;
  private final Roster roster;
  private final ScatterGather errands;
  private final HopLimitedBroadcast scouts;
  private final Transport post;
  private final Map<String, Query> open = new LinkedHashMap<>();

  /** The post must reach this peer too. */
  Queries(
      Host host, Roster roster, ScatterGather errands, HopLimitedBroadcast scouts, Transport post) {
    this.host = host;
    this.roster = roster;
    this.errands = errands;
    this.scouts = scouts;
    this.post = post;
  }

  ClientFeed<QueryResponse> ask(QuerySpec spec, ClientFeed.Listener listener) {
    if (open.size() >= MAX_OPEN) {
      throw new Refusal(Refusal.Kind.EXHAUSTED, "this peer has " + MAX_OPEN + " open queries");
    }
    String id = roster.newId();
    Query query = new Query(host.scheduler(), listener, spec.reportsRoute(), () -> open.remove(id));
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
            ? errands.send(parcel, spec.timeoutMillis(), query)
            : scouts.send(parcel, spec.maxHops(), query),
        spec.timeoutMillis());
    open.put(id, query);
    host.meter().add(Meter.Counter.QUERIES, 1);
    return query;
  }

  void onPart(Peer from, AnswerPart part) {
    Query query = open.get(part.getQueryId());
    AnswerAck ack =
        AnswerAck.newBuilder()
            .setQueryId(part.getQueryId())
            .setMemberId(part.getMember().getId())
            .setIndex(part.getIndex())
            .setClosed(query == null)
            .build();
    Runnable acknowledge = () -> post.send(from, Frame.newBuilder().setAnswerAck(ack).build());
    if (query == null) {
      acknowledge.run();
    } else {
      query.onPart(part, acknowledge);
    }
  }

  boolean isIdle() {
    return open.isEmpty();
  }

  void concludeAll() {
    new ArrayList<>(open.values()).forEach(Query::conclude);
  }
}
