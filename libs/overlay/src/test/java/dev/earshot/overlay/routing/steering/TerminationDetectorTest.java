package dev.earshot.overlay.routing.steering;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.steering.Letter;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class TerminationDetectorTest implements TerminationDetector.Listener {
  private final List<String> events = new ArrayList<>();
  private final TerminationDetector letters = new TerminationDetector((to, frame) -> {}, this);

  @Override
  public void lost(String peerId) {
    events.add("lost");
  }

  @Override
  public void stalled() {
    events.add("stalled");
  }

  @Test
  void lettersThatOvertakeOthersWaitForThem() {
    arrive(3);
    arrive(2);
    letters.tick();
    arrive(1);
    letters.tick();

    assertThat(events).containsExactly("1", "2", "3");
  }

  @Test
  void aPredecessorThatNeverComesIsAFault() {
    arrive(2);
    letters.tick();
    letters.tick();

    assertThat(events).containsExactly("stalled");
  }

  private void arrive(int number) {
    Letter.Builder letter = Letter.newBuilder().setNumber(number).setFollows(number - 1);
    letters.onLetter(
        Peer.getDefaultInstance(),
        letter.setBody(ByteString.copyFromUtf8(String.valueOf(number))).build(),
        body -> events.add(body.toStringUtf8()));
  }
}
