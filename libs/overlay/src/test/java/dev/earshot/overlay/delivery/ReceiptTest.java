package dev.earshot.overlay.delivery;

import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.model.Refusal;
import dev.earshot.model.request.WaitOptions;
import dev.earshot.overlay.Agenda;
import dev.earshot.overlay.host.Reply;
import dev.earshot.v1.PublishResponse;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** A repeat keeps its own timeout while the original waits for room. */
class ReceiptTest {
  private final Agenda agenda = new Agenda();
  private final List<PublishResponse> answers = new ArrayList<>();
  private final List<Refusal> refusals = new ArrayList<>();
  private final Receipt original = receipt(WaitOptions.NONE);

  @BeforeEach
  void repeat() {
    original.repeatTo(receipt(new WaitOptions(true, 1_000, false)));
    agenda.pass(999);
  }

  @Test
  void theRepeatIsRefusedAndTheOriginalGoesOn() {
    assertThat(refusals).isEmpty();
    agenda.pass(2);
    assertThat(refusals).extracting(Refusal::kind).containsExactly(Refusal.Kind.EXHAUSTED);

    original.accepted();
    original.settled(true);

    assertThat(answers).extracting(PublishResponse::getDuplicate).containsExactly(false);
  }

  @Test
  void onceThereIsRoomTheRepeatIsAnswered() {
    original.accepted();
    agenda.pass(2);

    assertThat(refusals).isEmpty();
    assertThat(answers).extracting(PublishResponse::getDuplicate).containsExactly(false, true);
  }

  private Receipt receipt(WaitOptions options) {
    return new Receipt(agenda, "same", options, Reply.of(answers::add, refusals::add));
  }
}
