package dev.earshot.runtime.link;

import dev.earshot.overlay.host.Transport;
import dev.earshot.wire.overlay.LinkRequest;
import dev.earshot.wire.overlay.SpaceFrame;
import java.util.ArrayDeque;
import java.util.Queue;

/**
 * The bounded queue of frames for one peer. Control frames overtake bulk ones, so that heartbeats
 * are not late under load.
 */
final class FrameQueue {
  /** Roughly what a frame's objects take beyond its encoded size. */
  static final int FRAME_OVERHEAD_BYTES = 128;

  private final Lane control;
  private final Lane bulk;

  FrameQueue(long controlBytes, long bulkBytes) {
    control = new Lane(controlBytes);
    bulk = new Lane(bulkBytes);
  }

  /**
   * Returns how many frames were dropped to make room. An overflow drops the whole lane. The link
   * is then reported as reset, so the protocols send what matters again, and a lane left full would
   * overflow again at once.
   */
  int add(SpaceFrame frame) {
    Lane lane = Transport.isBulk(frame.getFrame()) ? bulk : control;
    int dropped = lane.bytes + weight(frame) > lane.maxBytes ? lane.clear() : 0;
    lane.frames.add(frame);
    lane.bytes += weight(frame);
    return dropped;
  }

  /** Takes frames until they reach {@code maxBytes}. */
  LinkRequest takeBatch(int maxBytes) {
    LinkRequest.Builder batch = LinkRequest.newBuilder();
    for (long taken = 0; taken < maxBytes && !isEmpty(); ) {
      Lane lane = control.frames.isEmpty() ? bulk : control;
      SpaceFrame frame = lane.frames.remove();
      lane.bytes -= weight(frame);
      taken += weight(frame);
      batch.addFrames(frame);
    }
    return batch.build();
  }

  boolean isEmpty() {
    return control.frames.isEmpty() && bulk.frames.isEmpty();
  }

  void clear() {
    control.clear();
    bulk.clear();
  }

  private static long weight(SpaceFrame frame) {
    return (long) frame.getSerializedSize() + FRAME_OVERHEAD_BYTES;
  }

  private static final class Lane {
    final Queue<SpaceFrame> frames = new ArrayDeque<>();
    final long maxBytes;
    long bytes;

    Lane(long maxBytes) {
      this.maxBytes = maxBytes;
    }

    int clear() {
      int dropped = frames.size();
      frames.clear();
      bytes = 0;
      return dropped;
    }
  }
}
