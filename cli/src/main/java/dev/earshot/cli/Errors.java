package dev.earshot.cli;

import dev.earshot.overlay.input.Refusal;
import java.util.List;
import java.util.Objects;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.UnmatchedArgumentException;

/** Turns what went wrong into a line on standard error and an exit code. */
record Errors(Terminal terminal) {
  int badUsage(ParameterException problem) {
    report(problem);
    if (problem instanceof UnmatchedArgumentException unmatched) {
      List<String> suggestions = unmatched.getSuggestions();
      if (!suggestions.isEmpty()) {
        terminal.err().println("Did you mean " + String.join(" or ", suggestions) + "?");
      }
    }
    String command = problem.getCommandLine().getCommandSpec().qualifiedName();
    terminal.err().println("See `" + command + " --help`.");
    return Subcommand.BAD_INPUT;
  }

  int failed(Exception problem) {
    if (problem instanceof Terminal.OutputClosed closed && closed.byReader()) {
      return Subcommand.DONE;
    }
    report(problem);
    return isBadInput(problem) ? Subcommand.BAD_INPUT : Subcommand.FAILED;
  }

  private static boolean isBadInput(Exception problem) {
    return problem instanceof Refusal refusal
        && (refusal.kind() == Refusal.Kind.INVALID || refusal.kind() == Refusal.Kind.TOO_LARGE);
  }

  private void report(Exception problem) {
    terminal.err().println("earshot: " + Objects.requireNonNullElse(problem.getMessage(), problem));
  }
}
