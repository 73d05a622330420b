package dev.earshot.fuzz;

import dev.earshot.overlay.topology.Topologies;
import java.nio.ByteBuffer;
import java.util.List;

/**
 * Lies among the frames of a small space. Four bytes choose its topology, the one that it changes
 * to, its seed and its length. Each further {@value Liar#BYTES_PER_LIE} bytes are a lie.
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
    boolean pastGrace = bytes.get() % 4 == 0;
    new Rehearsal(topologies, seed, new Liar(bytes, new FrameSchema(topologies))).play(pastGrace);
  }

  private static String topology(byte choice) {
    List<String> names = Topologies.names();
    return names.get(Byte.toUnsignedInt(choice) % names.size());
  }
}
