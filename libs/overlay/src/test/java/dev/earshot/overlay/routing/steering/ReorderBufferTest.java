package dev.earshot.overlay.routing.steering;

import static org.assertj.core.api.Assertions.assertThat;

import dev.earshot.wire.steering.ControlMessage;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class ReorderBufferTest {
  private final List<String> events = new ArrayList<>();
  private final ReorderBuffer buffer = new ReorderBuffer(() -> events.add("loss"));

  @Test
  void messagesThatOvertakeOthersWaitForThem() {
    arrive(3);
    arrive(2);
    buffer.tick();
    arrive(1);
    buffer.tick();

    assertThat(events).containsExactly("1", "2", "3");
  }

  @Test
  void aPredecessorThatNeverComesIsAFault() {
    arrive(2);
    buffer.tick();
    buffer.tick();

    assertThat(events).containsExactly("loss");
  }

  private void arrive(int number) {
    ControlMessage message =
        ControlMessage.newBuilder().setNumber(number).setFollows(number - 1).build();
    buffer.accept("sender", message, next -> events.add(String.valueOf(next.getNumber())));
  }
}
