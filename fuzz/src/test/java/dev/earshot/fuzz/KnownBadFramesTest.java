package dev.earshot.fuzz;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import dev.earshot.sim.cluster.FrameInterceptor;
import dev.earshot.wire.overlay.Frame;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Bad field values that once broke a node. They are named by field, because the bytes of a fuzzer's
 * input mean something else after any change to a protocol.
 */
@Tag("slow")
class KnownBadFramesTest {
  static Stream<Arguments> badFields() {
    return Stream.of(
        arguments("hypercube", "hypercube.v1.Offer.dimension", -2),
        arguments("hypercube", "overlay.v1.Inquiry.filter", "n >"),
        arguments("hypercube", "v1.UpdateMemberRequest.attributes", ""),
        arguments("hypercube", "cache.v1.Page.through", -1L),
        arguments("torus", "overlay.v1.Wave.parcels", List.of()),
        arguments("torus", "v1.Message.audience", "("),
        arguments("content", "content.v1.Entry.filter", "n >"),
        arguments("content", "content.v1.Entry.attributes", ""),
        arguments("topic-gossip", "gossip.v1.Join.weight", -1),
        arguments("topic-gossip", "gossip.v1.GroupFrame.weight", Integer.MAX_VALUE),
        arguments("topic-gossip", "gossip.v1.Seek.draws", Integer.MAX_VALUE));
  }

  @ParameterizedTest
  @MethodSource("badFields")
  @Timeout(value = 20, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
  void isSurvived(String topology, String field, Object value) {
    List<String> topologies = List.of(topology, topology);
    FrameFieldOverrider overrider =
        new FrameFieldOverrider(new FrameSchema(topologies), "earshot." + field, value);
    new AllFramesScenario(topologies, 1, overrider).play(/* pastGrace= */ false);
    assertThat(overrider.hasOverridden()).isTrue();
  }

  /** Neither end counts such a link as up, so each might answer a probe with a probe, for ever. */
  @Test
  void heartbeatsThatEchoNothingDoNotMultiply() {
    FrameInterceptor withoutEchoes =
        (sender, receiver, frame) -> {
          Frame.Builder changed = frame.toBuilder();
          Frame.Builder inner =
              changed.hasDetour() ? changed.getDetourBuilder().getFrameBuilder() : changed;
          String ends = sender.name() + receiver.name() + changed.getDetour().getTo().getName();
          if (inner.hasHeartbeat() && ends.contains("p4")) {
            inner.getHeartbeatBuilder().clearEcho();
          }
          receiver.receive(sender, changed.build());
        };
    assertThatCode(
            () ->
                new AllFramesScenario(List.of("hypercube", "hypercube"), 1, withoutEchoes)
                    .play(false))
        .doesNotThrowAnyException();
  }
}
