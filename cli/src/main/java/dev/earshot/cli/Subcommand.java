package dev.earshot.cli;

import dev.earshot.cli.json.Json;
import dev.earshot.cli.terminal.ProgressIndicator;
import dev.earshot.cli.terminal.Terminal;
import dev.earshot.cli.terminal.TextColour;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.function.Supplier;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/** The base of every command: exit codes and output. Bad input is thrown as a {@code Refusal}. */
abstract class Subcommand implements Callable<Integer> {
  static final int DONE = 0;
  static final int FAILED = 1;
  static final int BAD_INPUT = 2;

  @Spec CommandSpec spec;

  /** Prints one result: as a JSON line with {@code --json}, else as text. */
  final void print(Map<String, ?> json, String text) {
    print(json, TextColour.PLAIN, "", text);
  }

  /** Prints one result, whose text has {@code start} in colour. */
  final void print(Map<String, ?> json, TextColour colour, String start, String rest) {
    if (wantsJson()) {
      printJson(json);
    } else {
      terminal().printLine(colour, start, rest);
    }
  }

  final void printJson(Map<String, ?> json) {
    terminal().print(Json.write(json) + "\n");
  }

  /** Tells the user something that is not a result, on standard error. */
  final void note(String text) {
    terminal().note(text);
  }

  /**
   * Does the work, and shows a progress line if it takes long. Another thread polls {@code line}.
   */
  final <T> T withProgress(Supplier<String> line, Supplier<T> work) {
    return ProgressIndicator.during(terminal(), line, work);
  }

  final boolean wantsJson() {
    return root().json;
  }

  final Terminal terminal() {
    return root().terminal();
  }

  private Earshot root() {
    return (Earshot) spec.root().userObject();
  }
}
