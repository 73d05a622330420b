package dev.earshot.cli;

import dev.earshot.cli.json.Json;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/** What every command has: exit codes and output. Bad input is thrown as a {@code Refusal}. */
abstract class Subcommand implements Callable<Integer> {
  static final int DONE = 0;
  static final int FAILED = 1;
  static final int BAD_INPUT = 2;

  @Spec CommandSpec spec;

  /** Prints one result: as a JSON line with {@code --json}, else as text. */
  final void print(Map<String, ?> json, String text) {
    terminal().print((wantsJson() ? Json.write(json) : text) + "\n");
  }

  /** Tells the user something that is not a result, on standard error. */
  final void note(String text) {
    terminal().err().println(text);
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
