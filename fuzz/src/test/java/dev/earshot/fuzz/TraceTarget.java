package dev.earshot.fuzz;

import static dev.earshot.fuzz.FuzzAssertions.check;
import static dev.earshot.fuzz.FuzzAssertions.checkEqual;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.earshot.files.ChurnTrace;
import dev.earshot.files.ChurnTraceFile;
import dev.earshot.files.TextFile;
import dev.earshot.model.Refusal;
import java.util.Optional;

/** Fuzzes the reader of churn traces. The input is a trace's file, in any encoding. */
public final class TraceTarget {
  private static final String NAME = "trace.csv";

  private TraceTarget() {}

  public static void fuzzerTestOneInput(byte[] input) {
    FuzzAssertions.linear(input.length, () -> read(input)).ifPresent(TraceTarget::examine);
  }

  private static void examine(ChurnTrace trace) {
    var printed = new StringBuilder("time,event,peer\n");
    long previous = 0;
    for (ChurnTrace.Step step : trace.steps()) {
      check(step.millis() >= previous, "steps are in order, from time 0");
      check(!step.peer().isBlank(), "a peer has a name");
      previous = step.millis();
      printed.append(step.millis()).append(',').append(step.event());
      printed.append(",\"").append(step.peer().replace("\"", "\"\"")).append("\"\n");
    }
    checkEqual(read(printed.toString().getBytes(UTF_8)), Optional.of(trace), "printing keeps it");
  }

  private static Optional<ChurnTrace> read(byte[] bytes) {
    try {
      return Optional.of(ChurnTraceFile.read(TextFile.of(NAME, bytes, note -> {})));
    } catch (Refusal refusal) {
      check(refusal.reason().startsWith(NAME), "a refusal names the file");
      return Optional.empty();
    }
  }
}
