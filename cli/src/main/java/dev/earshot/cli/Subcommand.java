package dev.earshot.cli;

import dev.earshot.cli.json.Json;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.regex.Pattern;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/** What every command has: exit codes and output. Bad input is thrown as a {@code Refusal}. */
abstract class Subcommand implements Callable<Integer> {
  static final int DONE = 0;
  static final int FAILED = 1;
  static final int BAD_INPUT = 2;

  private static final Pattern CONTROL = Pattern.compile("(?!\\t|\\r?\\n)\\p{Cc}");

  @Spec CommandSpec spec;

  /** Prints one result: as a JSON line with {@code --json}, else as text. */
  final void print(Map<String, ?> json, String text) {
    terminal().print((wantsJson() ? Json.write(json) : printable(text)) + "\n");
  }

  /** Tells the user something that is not a result, on standard error. */
  final void note(String text) {
    terminal().err().println(printable(text));
  }

  final boolean wantsJson() {
    return root().json;
  }

  final Terminal terminal() {
    return root().terminal();
  }

  /** Other people's text must not be able to command the terminal. */
  private static String printable(String text) {
    return CONTROL.matcher(text).replaceAll(c -> "\\\\x%02x".formatted((int) c.group().charAt(0)));
  }

  private Earshot root() {
    return (Earshot) spec.root().userObject();
  }
}
