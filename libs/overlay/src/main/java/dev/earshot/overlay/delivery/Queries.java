package dev.earshot.overlay.delivery;

import dev.earshot.overlay.host.Host;
import dev.earshot.overlay.host.Meter;
import dev.earshot.overlay.host.Transport;
import dev.earshot.overlay.input.Refusal;
import dev.earshot.v1.QueryResponse;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.overlay.AnswerAck;
import dev.earshot.wire.overlay.AnswerPart;
import dev.earshot.wire.overlay.Frame;
import dev.earshot.wire.overlay.Inquiry;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.Map;

/** The queries asked on this peer. */
final class Queries {
  private static final int MAX_OPEN = 4_096;

  private final Host host;
  private final Roster roster;
  private final Errands errands;
  private final Transport post;
  private final Map<String, Query> open = new LinkedHashMap<>();

  /** The post must reach this peer too. */
  Queries(Host host, Roster roster, Errands errands, Transport post) {
    this.host = host;
    this.roster = roster;
    this.errands = errands;
    this.post = post;
  }

  Feed<QueryResponse> ask(QuerySpec spec, Feed.Listener listener) {
    if (open.size() >= MAX_OPEN) {
      throw new Refusal(Refusal.Kind.EXHAUSTED, "this peer has " + MAX_OPEN + " open queries");
    }
    String id = roster.newId();
    Query query = new Query(host.scheduler(), listener, () -> open.remove(id));
    query.start(
        errands,
        Inquiry.newBuilder()
            .setAsker(host.self())
            .setQueryId(id)
            .setFilter(spec.filter())
            .setAudience(spec.audience())
            .setTimeoutMillis(spec.timeoutMillis())
            .build(),
        spec.sampled());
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
