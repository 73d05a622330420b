package dev.earshot.operator.replay;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import dev.earshot.files.ChurnTrace;
import dev.earshot.files.ChurnTrace.Event;
import dev.earshot.operator.resource.ChurnReplaySpec;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ChurnScheduleTest {
  private static final ChurnSchedule WITH_A_BURST =
      new ChurnSchedule(
          List.of(
              new ChurnSchedule.Step(0, Event.JOIN, 1),
              new ChurnSchedule.Step(0, Event.JOIN, 2),
              new ChurnSchedule.Step(500, Event.CRASH, 1),
              new ChurnSchedule.Step(0, Event.LEAVE, 2),
              new ChurnSchedule.Step(0, Event.JOIN, 3)),
          2);

  @Test
  void aTraceThatFitsIsReplayedAsItIs() {
    String trace = "time,event,peer\n5s,join,a\n5s,add,b\n\n7s,crash,b\n1h,join,b\n1h,leave,a";

    assertThat(describe(ChurnSchedule.of(ChurnTraceLoader.parse(trace), spec(null, null), 2)))
        .containsExactly("0 JOIN 1", "0 JOIN 2", "1000 CRASH 2", "10000 JOIN 3", "0 LEAVE 1");
  }

  @Test
  void eventsThatChangeNothingArePassedOver() {
    ChurnTrace trace =
        ChurnTraceLoader.parse("0,crash,a\n0,join,a\n0,join,a\n0,leave,a\n0,leave,a");

    assertThat(describe(ChurnSchedule.of(trace, spec(null, null), 2)))
        .containsExactly("0 JOIN 1", "0 LEAVE 1");
  }

  @Test
  void aStretchStartsWithThePeersThatAreUp() {
    ChurnTrace trace =
        ChurnTraceLoader.parse("0,join,a\n0,join,b\n1s,leave,a\n6s,crash,b\n9s,join,c");

    assertThat(describe(ChurnSchedule.of(trace, spec("2s", "8s"), 2)))
        .containsExactly("0 JOIN 1", "2000 CRASH 1");
  }

  @Test
  void aBurstKeepsItsShareAndItsMoment() {
    var csv = new StringBuilder();
    IntStream.range(0, 16).forEach(peer -> csv.append("0,join,").append(peer).append('\n'));
    IntStream.range(0, 12).forEach(peer -> csv.append("2s,crash,").append(peer).append('\n'));

    ChurnSchedule schedule =
        ChurnSchedule.of(ChurnTraceLoader.parse(csv.toString()), spec(null, null), 4);

    assertThat(schedule.steps()).hasSize(7);
    assertThat(schedule.burstAt(4)).hasSize(3).allMatch(step -> step.event() == Event.CRASH);
  }

  @Test
  void anyTraceFitsItsRoomAndEndsOnlyPodsThatAreUp() {
    for (int seed = 0; seed < 200; seed++) {
      int peers = 1 + seed % 40;
      ChurnTrace trace =
          ChurnTraceLoader.generate(new ChurnReplaySpec.Seeded(seed, peers, 100, "1s", 50));
      checkScaled(trace, peers, 1 + seed % 7);
    }
  }

  @Test
  void theSpotTraceScalesToFivePods() throws IOException {
    String data = System.getProperty("earshot.data", "");
    assumeFalse(data.isEmpty(), "needs the real data");
    Path folder = Path.of(System.getProperty("earshot.root")).resolve(data);

    checkScaled(
        ChurnTraceLoader.parse(Files.readString(folder.resolve("churn/spot-p3.csv"))), 32, 5);
  }

  private static void checkScaled(ChurnTrace trace, int peak, int room) {
    ChurnSchedule schedule = ChurnSchedule.of(trace, spec(null, null), room);
    Set<Integer> up = new HashSet<>();
    for (ChurnSchedule.Step step : schedule.steps()) {
      assertThat(step.isJoin() ? up.add(step.pod()) : up.remove(step.pod())).isTrue();
      assertThat(up).hasSizeLessThanOrEqualTo(room);
    }
    assertThat(schedule.peak()).isEqualTo(Math.min(room, peak));
    double share = trace.steps().size() * Math.min(1, room / (double) peak);
    assertThat((double) schedule.steps().size()).isBetween(share - 1, share + 1);
  }

  @Test
  void aSeedDecidesTheTrace() {
    var seeded = new ChurnReplaySpec.Seeded(7, 3, 30, "10s", 100);

    assertThat(ChurnTraceLoader.generate(seeded))
        .isEqualTo(ChurnTraceLoader.generate(seeded))
        .isNotEqualTo(ChurnTraceLoader.generate(new ChurnReplaySpec.Seeded(8, 3, 30, "10s", 100)));
    assertThat(ChurnTraceLoader.generate(seeded).steps())
        .hasSize(33)
        .noneMatch(step -> step.event() == Event.LEAVE);
  }

  @Test
  void badTracesAreRefusedWithTheirLine() {
    assertThatThrownBy(() -> ChurnTraceLoader.parse("\uFEFF0,join,a\r\n\r\n5,explode,a"))
        .hasMessageStartingWith("trace.inline, line 3: the event \"explode\"");
    assertThatThrownBy(() -> ChurnTraceLoader.parse("0,join,a\n1,join,\"b"))
        .hasMessageContaining("line 2: a quoted cell");
    assertThatThrownBy(
            () -> ChurnSchedule.of(ChurnTraceLoader.parse("0,crash,a"), spec(null, null), 2))
        .hasMessageContaining("nothing to replay");
    assertThatThrownBy(
            () -> ChurnSchedule.of(ChurnTraceLoader.parse("0,join,a"), spec("2s", "1s"), 2))
        .hasMessage("trace.until is before trace.from");
  }

  @Test
  void stepsOfOneMomentGoTogether() {
    assertThat(WITH_A_BURST.advance(0, 2, pod -> Optional.empty()))
        .isEqualTo(new ChurnSchedule.Advance(2, null));
  }

  @Test
  void aBurstWaitsForItsLastPod() {
    assertThat(
            WITH_A_BURST.advance(2, 0, pod -> pod == 2 ? Optional.of("pod 2") : Optional.empty()))
        .isEqualTo(new ChurnSchedule.Advance(2, "pod 2"));
  }

  @Test
  void aPodThatIsStillEndingMakesNoRoom() {
    ChurnSchedule.Advance advance = WITH_A_BURST.advance(2, 0, pod -> Optional.empty());

    assertThat(advance.done()).isEqualTo(4);
    assertThat(advance.waitingFor()).contains("maxPods");
  }

  /** At double speed, with pauses of at most 10 s. */
  private static ChurnReplaySpec spec(String from, String until) {
    var trace = new ChurnReplaySpec.Trace(null, null, null, from, until);
    return new ChurnReplaySpec("pool", trace, 2, "10s", 8, null, "1h", "5m", null);
  }

  private static List<String> describe(ChurnSchedule schedule) {
    return schedule.steps().stream()
        .map(step -> step.pauseMillis() + " " + step.event() + " " + step.pod())
        .toList();
  }
}
