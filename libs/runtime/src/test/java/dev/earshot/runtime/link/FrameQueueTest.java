package dev.earshot.runtime.link;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.earshot.wire.overlay.Frame;
import dev.earshot.wire.overlay.Heartbeat;
import dev.earshot.wire.overlay.Parcel;
import dev.earshot.wire.overlay.SpaceFrame;
import dev.earshot.wire.overlay.Wave;
import org.junit.jupiter.api.Test;

class FrameQueueTest {
  private final FrameQueue queue = new FrameQueue(1_000, 10_000);

  @Test
  void controlFramesOvertakeBulkOnesAndEachKindKeepsItsOrder() {
    queue.add(wave(1, 10));
    queue.add(heartbeat(1));
    queue.add(wave(2, 10));
    queue.add(heartbeat(2));

    assertThat(queue.takeBatch(10_000).getFramesList())
        .containsExactly(heartbeat(1), heartbeat(2), wave(1, 10), wave(2, 10));
    assertThat(queue.isEmpty()).isTrue();
  }

  @Test
  void aBatchEndsWithTheFrameThatFillsIt() {
    for (int number = 1; number <= 3; number++) {
      queue.add(wave(number, 2_000));
    }

    assertThat(queue.takeBatch(3_000).getFramesCount()).isEqualTo(2);
    assertThat(queue.takeBatch(1).getFramesList()).containsExactly(wave(3, 2_000));
  }

  @Test
  void anOverflowDropsOnlyBulkFramesAndCountsThem() {
    queue.add(heartbeat(1));
    assertThat(queue.add(wave(1, 4_000))).isZero();
    assertThat(queue.add(wave(2, 4_000))).isZero();

    assertThat(queue.add(wave(3, 4_000))).isEqualTo(2);
    assertThat(queue.takeBatch(100_000).getFramesList())
        .containsExactly(heartbeat(1), wave(3, 4_000));
  }

  @Test
  void takingFramesMakesRoom() {
    for (int number = 0; number < 100; number++) {
      assertThat(queue.add(wave(number, 9_000))).isZero();
      queue.takeBatch(1);
    }
  }

  @Test
  void controlFramesAreBoundedToo() {
    int dropped = 0;
    for (int i = 0; i < 100; i++) {
      dropped += queue.add(heartbeat(i));
    }

    int kept = queue.takeBatch(100_000).getFramesCount();
    assertThat(kept).isBetween(1, 1_000 / FrameQueue.FRAME_OVERHEAD_BYTES);
    assertThat(kept + dropped).isEqualTo(100);
  }

  static SpaceFrame heartbeat(long sentAt) {
    return framed(Frame.newBuilder().setHeartbeat(Heartbeat.newBuilder().setSentAt(sentAt)));
  }

  static SpaceFrame wave(long number, int bytes) {
    var parcel = Parcel.newBuilder().setLive(ByteString.copyFrom(new byte[bytes]));
    return framed(
        Frame.newBuilder().setWave(Wave.newBuilder().setNumber(number).addParcels(parcel)));
  }

  private static SpaceFrame framed(Frame.Builder frame) {
    return SpaceFrame.newBuilder().setFrame(frame).build();
  }
}
