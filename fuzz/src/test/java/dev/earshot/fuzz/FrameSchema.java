package dev.earshot.fuzz;

import com.google.protobuf.ByteString;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Descriptors.OneofDescriptor;
import com.google.protobuf.Message;
import dev.earshot.model.ProtobufParser;
import dev.earshot.wire.content.TreeFrame;
import dev.earshot.wire.gossip.GossipFrame;
import dev.earshot.wire.gossip.GossipRoute;
import dev.earshot.wire.hypercube.CubeFrame;
import dev.earshot.wire.hypercube.CubeRoute;
import dev.earshot.wire.managed.News;
import dev.earshot.wire.managed.Route;
import dev.earshot.wire.multiring.Crossing;
import dev.earshot.wire.multiring.RingFrame;
import dev.earshot.wire.overlay.Frame;
import dev.earshot.wire.overlay.Wave;
import dev.earshot.wire.steering.SteeredRoute;
import dev.earshot.wire.steering.SteeringFrame;
import dev.earshot.wire.torus.Course;
import dev.earshot.wire.torus.TorusFrame;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Says which protobuf message each {@code bytes} field of a frame holds, so that mutations can
 * reach inside it.
 */
final class FrameSchema {
  /** A topology's own formats: that of its control messages and hints, and that of its routes. */
  record Formats(Message control, Message route) {}

  private static final Formats CUBE =
      new Formats(CubeFrame.getDefaultInstance(), CubeRoute.getDefaultInstance());

  static final Map<String, Formats> BY_TOPOLOGY =
      Map.of(
          "hypercube",
          CUBE,
          "content",
          new Formats(TreeFrame.getDefaultInstance(), CUBE.route()),
          "managed-hypercube",
          new Formats(News.getDefaultInstance(), Route.getDefaultInstance()),
          "multiring",
          new Formats(RingFrame.getDefaultInstance(), Crossing.getDefaultInstance()),
          "topic-gossip",
          new Formats(GossipFrame.getDefaultInstance(), GossipRoute.getDefaultInstance()),
          "torus",
          new Formats(TorusFrame.getDefaultInstance(), Course.getDefaultInstance()));

  private final List<Formats> byRevision;

  /** Takes the space's successive topologies. */
  FrameSchema(List<String> topologies) {
    byRevision = topologies.stream().map(BY_TOPOLOGY::get).toList();
  }

  /** Which of the space's topologies the bytes within a message belong to. */
  static long revisionIn(Message message, long otherwise) {
    if (message instanceof SteeringFrame frame) {
      return frame.getRevision();
    }
    return message instanceof SteeredRoute route ? route.getRevision() : otherwise;
  }

  /** Classifies a frame by the {@code oneof} cases that it takes at each level of nesting. */
  String kindOf(Frame frame) {
    if (frame.hasWave()) {
      Wave wave = frame.getWave();
      return (wave.getLeg() == 0 ? "flooded " : "steered ")
          + (wave.getParcelsCount() == 0 ? "" : wave.getParcels(0).getContentCase());
    }
    StringBuilder kind = new StringBuilder();
    Message level = frame;
    while (level != null) {
      FieldDescriptor field = leadingField(level);
      kind.append(field == null ? "" : field.getFullName());
      level =
          field == null || frame.hasDetour()
              ? null
              : nested(level, field, level.getField(field), frame.getSteering().getRevision());
    }
    return kind.toString();
  }

  private static @Nullable FieldDescriptor leadingField(Message message) {
    List<OneofDescriptor> choices = message.getDescriptorForType().getRealOneofs();
    return choices.isEmpty()
        ? message.getDescriptorForType().findFieldByName("body")
        : message.getOneofFieldDescriptor(choices.get(0));
  }

  /** The message that a field's value is or holds, if there is one. */
  @Nullable Message nested(Message owner, FieldDescriptor field, Object value, long revision) {
    if (value instanceof ByteString bytes) {
      Message kind = inside(owner, field, revision);
      return kind == null ? null : ProtobufParser.parse(kind.getParserForType(), bytes);
    }
    return value instanceof Message message ? message : null;
  }

  /** Null for plain bytes. */
  @Nullable Message inside(Message owner, FieldDescriptor field, long revision) {
    Formats formats = byRevision.get(revision == 0 ? 0 : 1);
    return switch (field.getContainingType().getName() + "." + field.getName()) {
      case "Frame.topology" -> CUBE.control();
      case "Wave.route" ->
          ((Wave) owner).getLeg() == 0 ? CUBE.route() : SteeredRoute.getDefaultInstance();
      case "Poll.route" -> CUBE.route();
      case "SteeredRoute.route" -> formats.route();
      case "ControlMessage.body", "SteeringFrame.hint" -> formats.control();
      case "Parcel.live", "Entry.message" -> dev.earshot.v1.Message.getDefaultInstance();
      default -> null;
    };
  }
}
