package dev.earshot.operator.replay;

import static java.util.Objects.requireNonNullElse;

import dev.earshot.operator.kube.Api;
import dev.earshot.operator.kube.Obstacle;
import dev.earshot.operator.resource.ChurnReplaySpec;
import dev.earshot.operator.resource.ChurnReplaySpec.ConfigMapKey;
import dev.earshot.operator.resource.ChurnReplaySpec.Seeded;
import dev.earshot.operator.resource.Durations;
import dev.earshot.operator.resource.Reason;
import dev.earshot.overlay.input.Refusal;
import dev.earshot.sim.scenario.ChurnTrace;
import dev.earshot.sim.scenario.ChurnTrace.Event;
import dev.earshot.sim.scenario.ChurnTrace.Step;
import io.fabric8.kubernetes.api.model.ConfigMap;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Random;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;

/** Gets a replay's trace from wherever its spec says. Each failure is an {@link Obstacle}. */
final class Traces {
  private static final CSVFormat CSV =
      CSVFormat.DEFAULT.builder().setIgnoreSurroundingSpaces(true).get();

  private Traces() {}

  static ChurnTrace load(ChurnReplaySpec.Trace source, Api api) {
    if (source.seeded() != null) {
      return generate(source.seeded());
    }
    if (source.configMap() != null) {
      return parse(read(source.configMap(), api));
    }
    return parse(requireNonNullElse(source.inline(), ""));
  }

  private static String read(ConfigMapKey source, Api api) {
    return api.get(ConfigMap.class, source.name())
        .map(found -> found.getData().get(source.key()))
        .orElseThrow(
            () ->
                new Obstacle(
                    Reason.TRACE_NOT_FOUND,
                    "there is no ConfigMap %s with text under the key %s"
                        .formatted(source.name(), source.key())));
  }

  static ChurnTrace parse(String text) {
    List<Step> steps = new ArrayList<>();
    long line = 0;
    try (CSVParser rows = CSVParser.parse(text.replace("\uFEFF", ""), CSV)) {
      for (CSVRecord row : rows) {
        line = rows.getCurrentLineNumber();
        List<String> cells = row.toList();
        boolean blank = cells.stream().allMatch(String::isBlank);
        if (!blank && !(steps.isEmpty() && ChurnTrace.isHeader(cells))) {
          steps.add(Step.parse(cells));
        }
      }
    } catch (Refusal refusal) {
      throw invalid("line %d of the trace: %s".formatted(line, refusal.reason()));
    } catch (IOException | UncheckedIOException broken) {
      throw invalid("after line %d of the trace, a cell's quotes do not match".formatted(line));
    }
    return new ChurnTrace(steps);
  }

  /** All peers join. Then, at exponential intervals, a random one goes or comes back. */
  static ChurnTrace generate(Seeded seeded) {
    var random = new Random(seeded.seed());
    long meanMillis = Durations.parse(seeded.meanInterval()).toMillis();
    List<Step> steps = new ArrayList<>();
    for (int peer = 0; peer < seeded.peers(); peer++) {
      steps.add(new Step(0, Event.JOIN, Integer.toString(peer)));
    }
    var down = new BitSet();
    double millis = 0;
    for (int i = 0; i < seeded.events(); i++) {
      millis -= meanMillis * StrictMath.log(1 - random.nextDouble());
      int peer = random.nextInt(seeded.peers());
      Event departure = random.nextInt(100) < seeded.crashPercent() ? Event.CRASH : Event.LEAVE;
      steps.add(
          new Step((long) millis, down.get(peer) ? Event.JOIN : departure, Integer.toString(peer)));
      down.flip(peer);
    }
    return new ChurnTrace(steps);
  }

  static Obstacle invalid(String message) {
    return new Obstacle(Reason.INVALID_REPLAY, message);
  }
}
