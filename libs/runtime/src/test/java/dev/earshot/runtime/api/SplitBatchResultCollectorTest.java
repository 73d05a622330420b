package dev.earshot.runtime.api;

import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.model.Refusal;
import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.v1.PublishResponse;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Test;

class SplitBatchResultCollectorTest implements PublishBatchCallback {
  private static final PublishResponse ACCEPTED = PublishResponse.getDefaultInstance();

  private final List<String> told = new ArrayList<>();
  private final SplitBatchResultCollector parts = new SplitBatchResultCollector("s-000", 4, this);

  @Test
  void aSeriesIsAcceptedAsAWholeOnceItsLastPartIs() {
    parts.part(1, 4).ok(ACCEPTED);
    assertThat(told).isEmpty();
    parts.part(0, 1).ok(ACCEPTED);
    assertThat(told).containsExactly("all from s-000");
  }

  @Test
  void ifAPartIsRefusedEachMessageLearnsItsOwnOutcome() {
    parts.part(0, 1).ok(ACCEPTED);
    parts.part(1, 3).fail(Refusal.unavailable("full"));
    parts.part(3, 4).ok(ACCEPTED);
    assertThat(told).containsExactly("s-000", "full", "full", "s-003");
  }

  @Override
  public List<ReplyCallback<PublishResponse>> each() {
    return Collections.nCopies(
        4, ReplyCallback.of(response -> told.add(response.getId()), why -> told.add(why.reason())));
  }

  @Override
  public void seriesAccepted(String firstId) {
    told.add("all from " + firstId);
  }
}
