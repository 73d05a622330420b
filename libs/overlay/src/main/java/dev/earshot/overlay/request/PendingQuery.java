package dev.earshot.overlay.request;

import dev.earshot.overlay.broadcast.HopLimitedBroadcast;
import dev.earshot.overlay.broadcast.OutgoingParcel;
import dev.earshot.overlay.host.OneShotTimer;
import dev.earshot.overlay.host.Scheduler;
import dev.earshot.overlay.members.AbstractClientFeed;
import dev.earshot.overlay.pubsub.TraversedRouteBuilder;
import dev.earshot.v1.QueryAnswer;
import dev.earshot.v1.QueryResponse;
import dev.earshot.v1.QuerySummary;
import dev.earshot.wire.overlay.AnswerPart;
import dev.earshot.wire.overlay.AskedMember;
import dev.earshot.wire.overlay.Tally;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * One query on the peer where it was asked: who was asked, what they have answered, and whether
 * that was everyone. Its feed gives the answers, and then a summary.
 */
final class PendingQuery extends AbstractClientFeed<QueryResponse>
    implements OutgoingParcel.Observer, HopLimitedBroadcast.Observer {
  /** Past this backlog, parts are acknowledged only as the client reads, which slows senders. */
  private static final long SLOW_BYTES = 2 << 20;

  /** Past this backlog, parts are ignored, and their senders repeat them. */
  private static final long MAX_BYTES = 16 << 20;

  private enum Outcome {
    OPEN,
    ANSWERED,
    FAILED
  }

  private static final class Asked {
    final String name;
    int nextIndex;
    Outcome outcome = Outcome.OPEN;

    /** Set while the last part's acknowledgement is held back. */
    @Nullable Runnable heldAck;

    Asked(String name) {
      this.name = name;
    }
  }

  private final OneShotTimer deadline;
  private final Runnable onEnd;
  private final Map<String, Asked> asked = new LinkedHashMap<>();
  private final Deque<QueryResponse> backlog = new ArrayDeque<>();
  private final Deque<Asked> slowed = new ArrayDeque<>();
  private final @Nullable TraversedRouteBuilder route;
  private List<String> unreachable = List.of();
  private Runnable cancel = () -> {};
  private long backlogBytes;
  private int finished;
  private boolean everyoneAsked;
  private boolean limited;

  /** Nobody else will be asked. */
  private boolean askingIsOver;

  PendingQuery(Scheduler scheduler, Listener listener, boolean reportsRoute, Runnable onEnd) {
    super(scheduler, listener);
    this.onEnd = onEnd;
    this.route = reportsRoute ? new TraversedRouteBuilder() : null;
    this.deadline = new OneShotTimer(scheduler, this::conclude);
  }

  void start(Runnable cancelRequest, long timeoutMillis) {
    cancel = cancelRequest;
    deadline.arm(timeoutMillis);
  }

  void onPart(AnswerPart part, Runnable acknowledge) {
    Asked member = memberOf(part.getMember());
    if (part.getIndex() < member.nextIndex || member.outcome != Outcome.OPEN) {
      // A repeat. Its acknowledgement may have been lost, unless it is being held back.
      if (member.heldAck == null) {
        acknowledge.run();
      }
      return;
    }
    if (part.getIndex() > member.nextIndex || backlogBytes > MAX_BYTES) {
      return;
    }
    member.nextIndex++;
    if (part.getRecordsCount() > 0) {
      QueryAnswer.Builder answer =
          QueryAnswer.newBuilder()
              .setFrom(member.name)
              .setMemberId(part.getMember().getId())
              .addAllRecords(part.getRecordsList());
      add(QueryResponse.newBuilder().setAnswer(answer).build());
    }
    if (part.getMore() && backlogBytes > SLOW_BYTES) {
      member.heldAck = acknowledge;
      slowed.add(member);
    } else {
      acknowledge.run();
    }
    if (!part.getMore()) {
      member.outcome = part.getFailed() ? Outcome.FAILED : Outcome.ANSWERED;
      finished++;
      concludeIfAllAnswered();
    }
  }

  @Override
  public void tallied(Tally tally, List<String> inDoubt) {
    tally.getAskedList().forEach(this::memberOf);
    if (route != null) {
      route.add(tally);
    }
    if (!inDoubt.isEmpty()) {
      unreachable = inDoubt;
    }
  }

  @Override
  public void settled(boolean whole) {
    everyoneAsked = whole;
    askingIsOver = whole;
    concludeIfAllAnswered();
  }

  @Override
  public void returned(boolean cutShort, boolean inDoubt, List<String> notAsked) {
    limited = cutShort;
    unreachable = notAsked;
    everyoneAsked = !cutShort && !inDoubt;
    askingIsOver = true;
    concludeIfAllAnswered();
  }

  /** Ends the query with what it has. */
  void conclude() {
    if (isEnding()) {
      return;
    }
    List<String> missing =
        asked.values().stream()
            .filter(m -> m.outcome != Outcome.ANSWERED)
            .map(m -> m.name)
            .toList();
    // It is complete only on proof that every peer was reached, and all answered (promise 7).
    QuerySummary.Builder summary =
        QuerySummary.newBuilder()
            .setAsked(asked.size())
            .setAnswered(asked.size() - missing.size())
            .setComplete(everyoneAsked && missing.isEmpty())
            .setLimited(limited)
            .addAllMissing(missing)
            .addAllUnreachable(everyoneAsked ? List.of() : unreachable);
    if (route != null) {
      summary.setRoute(route.toRoute());
    }
    add(QueryResponse.newBuilder().setSummary(summary).build());
    end(null);
  }

  private void concludeIfAllAnswered() {
    if (askingIsOver && finished == asked.size()) {
      conclude();
    }
  }

  private Asked memberOf(AskedMember member) {
    return asked.computeIfAbsent(member.getId(), id -> new Asked(member.getName()));
  }

  private void add(QueryResponse response) {
    backlog.add(response);
    backlogBytes += sizeOf(response);
    signal();
  }

  @Override
  protected @Nullable QueryResponse next() {
    QueryResponse response = backlog.poll();
    backlogBytes -= response == null ? 0 : sizeOf(response);
    while (backlogBytes <= SLOW_BYTES && !slowed.isEmpty()) {
      Asked member = slowed.remove();
      Objects.requireNonNull(member.heldAck).run();
      member.heldAck = null;
    }
    return response;
  }

  @Override
  protected int sizeOf(QueryResponse response) {
    return response.getSerializedSize();
  }

  @Override
  protected boolean hasBacklog() {
    return !backlog.isEmpty();
  }

  @Override
  protected void detach() {
    deadline.cancel();
    cancel.run();
    onEnd.run();
  }

  @Override
  protected void discard() {
    backlog.clear();
  }
}
