package dev.earshot.overlay.routing.steering;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.steering.ControlMessage;
import dev.earshot.wire.steering.Done;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;

class TerminationDetectorTest {
  private static final Peer PARENT = Peer.newBuilder().setId("parent").build();
  private static final Peer CHILD = Peer.newBuilder().setId("child").build();

  private final List<String> events = new ArrayList<>();
  private final TerminationDetector detector =
      new TerminationDetector(
          (to, frame) -> events.add((frame.hasDone() ? "done to " : "message to ") + to.getId()),
          () -> events.add("stall"));

  @Test
  void aMessageIsAcknowledgedOnlyAfterAllThatItCaused() {
    handle(
        () -> {
          detector.send(CHILD, ByteString.EMPTY);
          detector.send(CHILD, ByteString.EMPTY);
        });
    detector.onDone(CHILD, Done.newBuilder().setNumber(2).build());
    assertThat(events).containsExactly("message to child", "message to child");

    detector.onDone(CHILD, Done.newBuilder().setNumber(1).build());
    assertThat(events).endsWith("done to parent");
    assertThat(detector.isBusy()).isFalse();
  }

  @Test
  void aMessageSentInADeferredStepBelongsToTheSameWork() {
    List<Consumer<Runnable>> deferred = new ArrayList<>();
    handle(() -> deferred.add(detector.defer()));
    deferred.get(0).accept(() -> detector.send(CHILD, ByteString.EMPTY));
    assertThat(events).containsExactly("message to child");

    detector.giveUpOn(CHILD.getId());
    assertThat(events).endsWith("done to parent");
  }

  @Test
  void overdueWorkIsAFault() {
    handle(detector::defer);
    detector.send(CHILD, ByteString.EMPTY);
    for (int second = 0; second < RoutingStructureContext.TIMEOUT_SECONDS; second++) {
      assertThat(detector.tick()).isEmpty();
    }

    assertThat(detector.tick()).containsExactly("child");
    assertThat(events).containsExactly("message to child", "stall", "done to parent");
  }

  @Test
  void aReplacedStructureAcknowledgesNothing() {
    List<Consumer<Runnable>> deferred = new ArrayList<>();
    handle(() -> deferred.add(detector.defer()));
    detector.close();
    deferred.get(0).accept(() -> {});

    assertThat(events).isEmpty();
  }

  private void handle(Runnable handler) {
    detector.handle(PARENT, ControlMessage.newBuilder().setNumber(9).build(), handler);
  }
}
