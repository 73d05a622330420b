package dev.earshot.cli;

import dev.earshot.client.EarshotException;
import dev.earshot.overlay.input.Refusal;
import io.grpc.Status;
import java.util.List;
import java.util.Objects;
import picocli.CommandLine;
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
    CommandLine command = problem.getCommandLine();
    if (command.getSubcommands().isEmpty()) {
      terminal.err().println("See `" + command.getCommandSpec().qualifiedName() + " --help`.");
    } else {
      command.usage(terminal.err(), CommandLine.Help.Ansi.OFF);
    }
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
    if (problem instanceof EarshotException failure) {
      return failure.code() == Status.Code.INVALID_ARGUMENT;
    }
    return problem instanceof Refusal refusal
        && (refusal.kind() == Refusal.Kind.INVALID || refusal.kind() == Refusal.Kind.TOO_LARGE);
  }

  private void report(Exception problem) {
    String message = Objects.requireNonNullElse(problem.getMessage(), problem.toString());
    terminal.err().println("earshot: " + message + advice(problem, message));
  }

  private static String adviceOnConnecting(String message) {
    if (message.startsWith("no peer at")) {
      return "; start one with `earshot up`, or name another with --peer";
    }
    return message.startsWith("cannot connect to") ? " (see --ca-file and --tls-server-name)" : "";
  }

  private static String advice(Exception problem, String message) {
    if (!(problem instanceof EarshotException failure)) {
      return "";
    }
    return switch (failure.code()) {
      case UNAVAILABLE -> adviceOnConnecting(message);
      case UNAUTHENTICATED -> "; give a valid token with --token-file or EARSHOT_TOKEN";
      case NOT_FOUND -> "; `earshot space ls` lists the spaces";
      case ALREADY_EXISTS -> "; change it with `earshot space set`";
      case FAILED_PRECONDITION ->
          message.startsWith("peer ") ? "; `earshot space info` shows a space's peers" : "";
      case ABORTED -> "; try again";
      default -> "";
    };
  }
}
