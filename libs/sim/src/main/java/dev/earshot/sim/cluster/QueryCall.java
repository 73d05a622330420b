package dev.earshot.sim.cluster;

import static java.util.Objects.requireNonNull;

import dev.earshot.model.Refusal;
import dev.earshot.model.request.ValidatedQueryRequest;
import dev.earshot.overlay.SpaceNode;
import dev.earshot.overlay.members.ClientFeed;
import dev.earshot.sim.history.HistoryEvent;
import dev.earshot.v1.DataRecord;
import dev.earshot.v1.QueryAnswer;
import dev.earshot.v1.QueryRequest;
import dev.earshot.v1.QueryResponse;
import dev.earshot.v1.QuerySummary;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One query by a simulated client, with the answers that have come so far. */
public final class QueryCall {
  private final SimContext context;
  private final int number;
  private final SimPeer peer;
  private final Reader reader = new Reader();
  private final List<DataRecord> records = new ArrayList<>();
  private @Nullable ClientFeed<QueryResponse> feed;
  private @Nullable QuerySummary summary;
  private boolean over;
  private boolean stalled;

  QueryCall(SimContext context, SimPeer peer) {
    this.peer = peer;
    this.context = context;
    this.number = context.nextNumber();
  }

  /** The client stops reading answers. */
  public InjectedFault stall() {
    stalled = true;
    return context.begin(
        HistoryEvent.FaultKind.ASKER_STALL,
        "query " + number,
        () -> {
          stalled = false;
          peer.run(node -> reader.available());
        });
  }

  public boolean isOver() {
    return over;
  }

  boolean isComplete() {
    return summary != null && summary.getComplete();
  }

  public List<DataRecord> records() {
    return List.copyOf(records);
  }

  public QuerySummary summary() {
    return requireNonNull(summary, "no summary");
  }

  void send(SpaceNode node, QueryRequest request) {
    context.record(new HistoryEvent.Asked(number, peer.name(), request));
    ValidatedQueryRequest spec = ValidatedQueryRequest.of(request);
    try {
      feed = node.query(spec, reader);
    } catch (Refusal refusal) {
      reader.ended(refusal);
    }
  }

  private void take(QueryResponse response) {
    if (response.hasSummary()) {
      summary = response.getSummary();
      context.record(new HistoryEvent.Summarized(number, response.getSummary()));
    } else {
      QueryAnswer answer = response.getAnswer();
      records.addAll(answer.getRecordsList());
      List<Integer> numbers =
          answer.getRecordsList().stream().map(MessageNumbering::numberOf).toList();
      context.record(new HistoryEvent.Answered(number, answer.getFrom(), numbers));
    }
  }

  private final class Reader implements ClientFeed.Listener {
    @Override
    public void available() {
      if (stalled || over || feed == null) {
        return;
      }
      List<QueryResponse> batch;
      do {
        batch = feed.poll(SimMember.POLL_BYTES);
        batch.forEach(QueryCall.this::take);
      } while (!batch.isEmpty());
    }

    @Override
    public void ended(@Nullable Refusal reason) {
      over = true;
      if (reason != null) {
        context.record(new HistoryEvent.QueryFailed(number, reason.reason()));
      }
    }
  }
}
