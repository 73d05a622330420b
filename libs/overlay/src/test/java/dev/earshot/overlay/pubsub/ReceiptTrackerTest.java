package dev.earshot.overlay.pubsub;

import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.model.Refusal;
import dev.earshot.model.request.WaitOptions;
import dev.earshot.overlay.VirtualTimeScheduler;
import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.v1.PublishResponse;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** A repeat keeps its own timeout while the original waits for room. */
class ReceiptTrackerTest {
  private final VirtualTimeScheduler scheduler = new VirtualTimeScheduler();
  private final List<PublishResponse> answers = new ArrayList<>();
  private final List<Refusal> refusals = new ArrayList<>();
  private final ReceiptTracker original = receipt(WaitOptions.NONE);

  @BeforeEach
  void repeat() {
    original.repeatTo(receipt(new WaitOptions(true, 1_000, false)));
    scheduler.pass(999);
  }

  @Test
  void theRepeatIsRefusedAndTheOriginalGoesOn() {
    assertThat(refusals).isEmpty();
    scheduler.pass(2);
    assertThat(refusals).extracting(Refusal::kind).containsExactly(Refusal.Kind.EXHAUSTED);

    original.accepted();
    original.settled(true);

    assertThat(answers).extracting(PublishResponse::getDuplicate).containsExactly(false);
  }

  @Test
  void onceThereIsRoomTheRepeatIsAnswered() {
    original.accepted();
    scheduler.pass(2);

    assertThat(refusals).isEmpty();
    assertThat(answers).extracting(PublishResponse::getDuplicate).containsExactly(false, true);
  }

  private ReceiptTracker receipt(WaitOptions options) {
    return new ReceiptTracker(
        scheduler, "same", options, ReplyCallback.of(answers::add, refusals::add));
  }
}
