package dev.earshot.sim.world;

import static java.util.Objects.requireNonNull;

import dev.earshot.model.Refusal;
import dev.earshot.model.request.QuerySpec;
import dev.earshot.overlay.SpaceNode;
import dev.earshot.overlay.members.ClientFeed;
import dev.earshot.sim.history.Fact;
import dev.earshot.v1.DataRecord;
import dev.earshot.v1.QueryAnswer;
import dev.earshot.v1.QueryRequest;
import dev.earshot.v1.QueryResponse;
import dev.earshot.v1.QuerySummary;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One query, and what has come of it so far. */
public final class Inquiry {
  private final Stage stage;
  private final int number;
  private final List<DataRecord> records = new ArrayList<>();
  private @Nullable ClientFeed<QueryResponse> feed;
  private @Nullable QuerySummary summary;
  private boolean over;
  private boolean stalled;

  Inquiry(Stage stage) {
    this.stage = stage;
    this.number = stage.nextNumber();
  }

  /** The client reads no more. */
  public void stall() {
    stalled = true;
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

  void send(SimPeer peer, SpaceNode node, QueryRequest request) {
    stage.record(new Fact.Asked(number, peer.name(), request));
    QuerySpec spec = QuerySpec.of(request);
    Reader reader = new Reader();
    try {
      feed = node.query(spec, reader);
    } catch (Refusal refusal) {
      reader.ended(refusal);
    }
  }

  private void take(QueryResponse response) {
    if (response.hasSummary()) {
      summary = response.getSummary();
      stage.record(new Fact.Summarized(number, response.getSummary()));
    } else {
      QueryAnswer answer = response.getAnswer();
      records.addAll(answer.getRecordsList());
      List<Integer> numbers = answer.getRecordsList().stream().map(Marks::numberOf).toList();
      stage.record(new Fact.Answered(number, answer.getFrom(), numbers));
    }
  }

  private final class Reader implements ClientFeed.Listener {
    @Override
    public void available() {
      if (stalled) {
        return;
      }
      List<QueryResponse> batch;
      do {
        batch = requireNonNull(feed).poll(Member.POLL_BYTES);
        batch.forEach(Inquiry.this::take);
      } while (!batch.isEmpty());
    }

    @Override
    public void ended(@Nullable Refusal reason) {
      over = true;
      if (reason != null) {
        stage.record(new Fact.QueryFailed(number, reason.reason()));
      }
    }
  }
}
