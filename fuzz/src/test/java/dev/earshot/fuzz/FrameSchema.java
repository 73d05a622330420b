package dev.earshot.fuzz;

import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Message;
import com.google.protobuf.MessageOrBuilder;
import dev.earshot.wire.content.TreeFrame;
import dev.earshot.wire.gossip.GossipFrame;
import dev.earshot.wire.gossip.GossipRoute;
import dev.earshot.wire.hypercube.CubeFrame;
import dev.earshot.wire.hypercube.CubeRoute;
import dev.earshot.wire.overlay.WaveOrBuilder;
import dev.earshot.wire.steering.SteeredRoute;
import dev.earshot.wire.torus.Course;
import dev.earshot.wire.torus.TorusFrame;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Knows which messages travel as bytes inside a frame. */
final class FrameSchema {
  /** A topology's own formats: of its letters and hints, and of its routes. */
  record Formats(Message letter, Message route) {}

  private static final Formats CUBE =
      new Formats(CubeFrame.getDefaultInstance(), CubeRoute.getDefaultInstance());

  static final Map<String, Formats> BY_TOPOLOGY =
      Map.of(
          "hypercube",
          CUBE,
          "content",
          new Formats(TreeFrame.getDefaultInstance(), CUBE.route()),
          "topic-gossip",
          new Formats(GossipFrame.getDefaultInstance(), GossipRoute.getDefaultInstance()),
          "torus",
          new Formats(TorusFrame.getDefaultInstance(), Course.getDefaultInstance()));

  private final List<Formats> byRevision;

  /** Takes the space's successive topologies. */
  FrameSchema(List<String> topologies) {
    byRevision = topologies.stream().map(BY_TOPOLOGY::get).toList();
  }

  /** Null for plain bytes. */
  @Nullable Message inside(MessageOrBuilder owner, FieldDescriptor field, long revision) {
    Formats formats = byRevision.get(revision == 0 ? 0 : 1);
    return switch (field.getContainingType().getName() + "." + field.getName()) {
      case "Frame.topology" -> CUBE.letter();
      case "Wave.route" ->
          ((WaveOrBuilder) owner).getLeg() == 0 ? CUBE.route() : SteeredRoute.getDefaultInstance();
      case "Poll.route" -> CUBE.route();
      case "SteeredRoute.route" -> formats.route();
      case "Letter.body", "SteeringFrame.hint" -> formats.letter();
      case "Parcel.live", "Entry.message" -> dev.earshot.v1.Message.getDefaultInstance();
      default -> null;
    };
  }
}
