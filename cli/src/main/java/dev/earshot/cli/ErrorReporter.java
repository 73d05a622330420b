package dev.earshot.cli;

import dev.earshot.cli.terminal.OutputClosedException;
import dev.earshot.cli.terminal.Terminal;
import dev.earshot.cli.terminal.TextColour;
import dev.earshot.client.EarshotException;
import dev.earshot.client.OutcomeUnknownException;
import dev.earshot.local.ClusterException;
import dev.earshot.model.Refusal;
import io.grpc.Status;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.List;
import java.util.Objects;
import java.util.logging.LogManager;
import picocli.CommandLine;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.UnmatchedArgumentException;

/** Reports a failure as a line on standard error, with advice, and picks the exit code. */
record ErrorReporter(Terminal terminal) {
  /**
   * Silences the libraries' logs and replaces the JVM's exception handler, which would both print
   * stack traces.
   */
  void suppressStackTraces() {
    if (!isDebugging()) {
      LogManager.getLogManager().reset();
    }
    Thread.setDefaultUncaughtExceptionHandler((thread, problem) -> report("", problem));
  }

  int badUsage(ParameterException problem) {
    terminal.note(TextColour.BAD, "earshot: ", describe(problem));
    CommandLine command = problem.getCommandLine();
    if (problem instanceof UnmatchedArgumentException unmatched) {
      List<String> suggestions = unmatched.getSuggestions();
      if (!suggestions.isEmpty()) {
        terminal.note("Did you mean " + String.join(" or ", suggestions) + "?");
      } else if (!unmatched.isUnknownOption() && command.getSubcommands().isEmpty()) {
        terminal.note("Text with spaces needs quotes around it.");
      }
    } else if (!command.getSubcommands().isEmpty()) {
      terminal.note(command.getUsageMessage(CommandLine.Help.Ansi.OFF).stripTrailing());
      return Subcommand.BAD_INPUT;
    }
    terminal.note("See `" + command.getCommandSpec().qualifiedName() + " --help`.");
    return Subcommand.BAD_INPUT;
  }

  private static String describe(ParameterException problem) {
    if (problem instanceof UnmatchedArgumentException unmatched && !unmatched.isUnknownOption()) {
      boolean wantsCommand = !problem.getCommandLine().getSubcommands().isEmpty();
      return (wantsCommand ? "there is no command '%s'" : "'%s' is one argument too many")
          .formatted(unmatched.getUnmatched().get(0));
    }
    return String.valueOf(problem.getMessage());
  }

  int failed(Throwable problem) {
    return failed("", problem);
  }

  /** Reports the problem, prefixed with {@code where}, and returns the exit code. */
  int failed(String where, Throwable problem) {
    if (problem instanceof CommandLine.ExecutionException && problem.getCause() != null) {
      return failed(where, problem.getCause());
    }
    if (problem instanceof OutputClosedException closed && closed.byReader()) {
      return Subcommand.DONE;
    }
    report(where, problem);
    return isBadInput(problem) ? Subcommand.BAD_INPUT : Subcommand.FAILED;
  }

  private static boolean isBadInput(Throwable problem) {
    if (problem instanceof EarshotException failure) {
      return failure.code() == Status.Code.INVALID_ARGUMENT;
    }
    return problem instanceof Refusal refusal
        && (refusal.kind() == Refusal.Kind.INVALID || refusal.kind() == Refusal.Kind.TOO_LARGE);
  }

  private void report(String where, Throwable problem) {
    terminal.note(TextColour.BAD, "earshot: ", where + explain(problem));
    if (isDebugging()) {
      StringWriter trace = new StringWriter();
      problem.printStackTrace(new PrintWriter(trace));
      terminal.note(trace.toString());
    }
  }

  private boolean isDebugging() {
    return !terminal.env().getOrDefault("EARSHOT_DEBUG", "").isEmpty();
  }

  private static String explain(Throwable problem) {
    String message = Objects.requireNonNullElse(problem.getMessage(), problem.toString());
    if (problem instanceof EarshotException failure) {
      return message + advice(failure, message);
    }
    if (problem instanceof OutOfMemoryError) {
      return "out of memory; ask for less, or allow more as in _JAVA_OPTIONS=-Xmx8g";
    }
    boolean foreseen =
        problem instanceof Refusal
            || problem instanceof ClusterException
            || problem instanceof OutputClosedException;
    return foreseen ? message : message + "; run it again with EARSHOT_DEBUG=1 to see where";
  }

  private static String advice(EarshotException failure, String message) {
    if (failure instanceof OutcomeUnknownException) {
      return "; it may or may not have been done, and `earshot status` shows what is down";
    }
    return switch (failure.code()) {
      case UNAVAILABLE -> adviceOnOutage(message);
      case UNAUTHENTICATED -> "; give a valid token with --token-file or EARSHOT_TOKEN";
      case PERMISSION_DENIED ->
          message.contains(" space \"")
              ? "; its admin can allow that with `earshot space grant`"
              : "";
      case NOT_FOUND -> "; `earshot space ls` lists the spaces";
      case ALREADY_EXISTS -> "; change it with `earshot space set`";
      case FAILED_PRECONDITION ->
          message.startsWith("peer ") ? "; `earshot space info` shows a space's peers" : "";
      case ABORTED -> "; try again";
      case RESOURCE_EXHAUSTED -> "; try again later, or have the limit raised";
      case UNIMPLEMENTED -> "; is that a peer's port, and is the peer as new as this command?";
      default -> "";
    };
  }

  private static String adviceOnOutage(String message) {
    if (message.startsWith("no peer at")) {
      return "; start one with `earshot up`, or name another with --peer";
    }
    return message.startsWith("cannot connect to")
        ? " (see --ca-file and --tls-server-name)"
        : "; `earshot status` shows what is down";
  }
}
