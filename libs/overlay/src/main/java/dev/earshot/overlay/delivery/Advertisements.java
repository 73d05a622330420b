package dev.earshot.overlay.delivery;

import dev.earshot.model.match.Audience;
import dev.earshot.model.match.Filter;
import dev.earshot.model.request.AdvertisementSpec;
import dev.earshot.overlay.broadcast.TimeBounds;
import dev.earshot.overlay.host.Host;
import dev.earshot.overlay.host.Tracer;
import dev.earshot.overlay.host.Transport;
import dev.earshot.overlay.members.ClientFeed;
import dev.earshot.overlay.request.Advertiser;
import dev.earshot.v1.TraceContext;
import dev.earshot.wire.overlay.AnswerAck;
import dev.earshot.wire.overlay.AskedMember;
import dev.earshot.wire.overlay.Inquiry;
import dev.earshot.wire.overlay.Tally;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Puts the queries that reach this peer to its advertisers, and sees their answers home. */
final class Advertisements {
  /** An answer outlives its member, so that what was said before leaving still arrives. */
  private record Sending(AnswerStream stream, Advertised member) {}

  private final Host host;
  private final Roster roster;
  private final Transport post;
  private final Set<Advertised> all = new LinkedHashSet<>();
  private final Map<AnswerStream.Key, Sending> sending = new LinkedHashMap<>();

  /** The post must reach this peer too. */
  Advertisements(Host host, Roster roster, Transport post) {
    this.host = host;
    this.roster = roster;
    this.post = post;
  }

  int size() {
    return all.size();
  }

  boolean isIdle() {
    return sending.isEmpty();
  }

  Advertiser open(AdvertisementSpec spec, ClientFeed.Listener listener) {
    Advertised member = new Advertised(this, host, roster.identify(spec.name()), spec, listener);
    roster.add(member.identity(), member);
    roster.announce(member, () -> all.add(member));
    return member;
  }

  Tally take(Inquiry inquiry, TimeBounds accepted, @Nullable TraceContext hop) {
    if (all.isEmpty()) {
      return Tally.getDefaultInstance();
    }
    Audience audience = Audience.parse(inquiry.getAudience());
    Filter filter = Filter.parse(inquiry.getFilter());
    long expiresAt = accepted.latest() + inquiry.getTimeoutMillis();
    Tally.Builder tally = Tally.newBuilder();
    for (Advertised member : all) {
      if (member.mayHold(audience, filter)) {
        AskedMember asked =
            AskedMember.newBuilder()
                .setId(member.identity().getMemberId())
                .setName(member.identity().getName())
                .build();
        tally.addAsked(asked);
        if (expiresAt > host.scheduler().now()) {
          Tracer.Span span = hop == null ? null : host.tracer().start(Tracer.Step.ANSWER, hop, 0);
          AnswerStream stream =
              new AnswerStream(inquiry, asked, expiresAt, member.sieve(filter), post, span);
          sending.put(stream.key, new Sending(stream, member));
          member.ask(inquiry, stream);
        }
      }
    }
    return tally.build();
  }

  void onAck(AnswerAck ack) {
    Sending answer = sending.get(new AnswerStream.Key(ack.getQueryId(), ack.getMemberId()));
    if (answer != null) {
      answer.stream().onAck(ack);
      if (answer.stream().isDone()) {
        forget(answer);
      }
      answer.member().onProgress();
    }
  }

  void tick() {
    for (Sending answer : new ArrayList<>(sending.values())) {
      if (answer.stream().expiresAt <= host.scheduler().now()) {
        forget(answer);
        answer.member().onProgress();
      } else {
        answer.stream().tick();
        answer.member().abortIfInTheWay(answer.stream());
      }
    }
  }

  void remove(Advertised member) {
    all.remove(member);
    roster.remove(member.identity());
  }

  void stop() {
    sending.values().forEach(answer -> answer.stream().endSpan());
  }

  private void forget(Sending answer) {
    answer.stream().endSpan();
    sending.remove(answer.stream().key);
    answer.member().forget(answer.stream().key.queryId());
  }
}
