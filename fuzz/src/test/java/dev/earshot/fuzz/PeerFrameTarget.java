package dev.earshot.fuzz;

import dev.earshot.overlay.Topologies;
import java.nio.ByteBuffer;
import java.util.List;

/**
 * Corrupts the frames of a small simulated space. Four bytes choose its topology, the one that it
 * changes to, its seed and its mode. Each further {@value FrameFuzzer#BYTES_PER_MUTATION} bytes are
 * one mutation.
 */
public final class PeerFrameTarget {
  static final int HEADER_BYTES = 4;

  private PeerFrameTarget() {}

  public static void fuzzerTestOneInput(byte[] input) {
    if (input.length < HEADER_BYTES) {
      return;
    }
    ByteBuffer bytes = ByteBuffer.wrap(input);
    List<String> topologies = List.of(topology(bytes.get()), topology(bytes.get()));
    byte seed = bytes.get();
    byte mode = bytes.get();
    FrameFuzzer interceptor =
        new FrameFuzzer(bytes, new FrameSchema(topologies), /* sparesBackbone= */ mode % 3 != 0);
    new AllFramesScenario(topologies, seed, interceptor).play(/* pastGrace= */ mode % 4 == 0);
  }

  private static String topology(byte choice) {
    List<String> names = Topologies.names();
    return names.get(Byte.toUnsignedInt(choice) % names.size());
  }
}
