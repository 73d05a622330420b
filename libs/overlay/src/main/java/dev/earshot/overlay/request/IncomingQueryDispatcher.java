package dev.earshot.overlay.request;

import dev.earshot.model.match.Audience;
import dev.earshot.model.match.Filter;
import dev.earshot.model.request.ValidatedAdvertiseRequest;
import dev.earshot.overlay.broadcast.RemoteEventTimeRange;
import dev.earshot.overlay.host.Host;
import dev.earshot.overlay.host.Tracer;
import dev.earshot.overlay.host.Transport;
import dev.earshot.overlay.members.ClientFeed;
import dev.earshot.overlay.members.MemberRegistry;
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

/**
 * The answering end of queries: holds this peer's advertisements, puts each arriving query to those
 * that it selects, and keeps their answers going until the asker has them.
 */
public final class IncomingQueryDispatcher {
  /** An answer outlives its member, so that what was said before leaving still arrives. */
  private record Sending(AnswerSender sender, LocalAdvertiser member) {}

  private final Host host;
  private final MemberRegistry members;
  private final Transport transport;
  private final Set<LocalAdvertiser> advertisers = new LinkedHashSet<>();
  private final Map<AnswerSender.Key, Sending> sending = new LinkedHashMap<>();

  /** The transport must reach this peer too, as the asker may be here. */
  public IncomingQueryDispatcher(Host host, MemberRegistry members, Transport transport) {
    this.host = host;
    this.members = members;
    this.transport = transport;
  }

  public int size() {
    return advertisers.size();
  }

  public boolean isIdle() {
    return sending.isEmpty();
  }

  public AdvertiserHandle open(ValidatedAdvertiseRequest spec, ClientFeed.Listener listener) {
    LocalAdvertiser member =
        new LocalAdvertiser(host, members.newIdentity(spec.name()), spec, listener, this::remove);
    members.add(member);
    members.declare(member, () -> advertisers.add(member));
    return member;
  }

  /**
   * The tally names the members that were asked, so that the asker knows whose answers to wait for
   * (promise 7).
   */
  public Tally take(Inquiry inquiry, RemoteEventTimeRange accepted, @Nullable TraceContext hop) {
    if (advertisers.isEmpty()) {
      return Tally.getDefaultInstance();
    }
    Audience audience = Audience.parse(inquiry.getAudience());
    Filter filter = Filter.parse(inquiry.getFilter());
    long expiresAt = accepted.latest() + inquiry.getTimeoutMillis();
    Tally.Builder tally = Tally.newBuilder();
    for (LocalAdvertiser member : advertisers) {
      if (member.mayHold(audience, filter)) {
        AskedMember asked =
            AskedMember.newBuilder()
                .setId(member.identity().getMemberId())
                .setName(member.identity().getName())
                .build();
        tally.addAsked(asked);
        if (expiresAt > host.scheduler().now()) {
          Tracer.Span span = hop == null ? null : host.tracer().start(Tracer.Step.ANSWER, hop, 0);
          AnswerSender sender =
              new AnswerSender(
                  inquiry, asked, expiresAt, member.recordFilter(filter), transport, span);
          sending.put(sender.key(), new Sending(sender, member));
          member.ask(inquiry, sender);
        }
      }
    }
    return tally.build();
  }

  public void onAck(AnswerAck ack) {
    Sending answer = sending.get(new AnswerSender.Key(ack.getQueryId(), ack.getMemberId()));
    if (answer != null) {
      answer.sender().onAck(ack);
      if (answer.sender().isDone()) {
        forget(answer);
      }
      answer.member().onProgress();
    }
  }

  public void tick() {
    for (Sending answer : new ArrayList<>(sending.values())) {
      if (answer.sender().expiresAt() <= host.scheduler().now()) {
        forget(answer);
        answer.member().onProgress();
      } else {
        answer.sender().tick();
        answer.member().abortIfBlockingOthers(answer.sender());
      }
    }
  }

  private void remove(LocalAdvertiser member) {
    advertisers.remove(member);
    members.remove(member);
  }

  public void stop() {
    sending.values().forEach(answer -> answer.sender().endSpan());
  }

  private void forget(Sending answer) {
    answer.sender().endSpan();
    sending.remove(answer.sender().key());
    answer.member().forget(answer.sender().key().queryId());
  }
}
