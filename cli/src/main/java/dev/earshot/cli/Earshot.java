package dev.earshot.cli;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.Objects;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.ScopeType;

/** The entry point, and the options that every command takes. */
@Command(
    name = "earshot",
    description = "Brokerless messaging: say who a message is for, and exactly they get it.",
    synopsisSubcommandLabel = "COMMAND",
    versionProvider = Earshot.Version.class,
    subcommands = {
      DemoCommand.class,
      UpCommand.class,
      PublishCommand.class,
      SubscribeCommand.class,
      ServeCommand.class,
      QueryCommand.class,
      SpaceCommand.class,
      SimCommand.class,
    },
    footer = {"", "Exit codes: 0 done, 1 failed or incomplete, 2 bad usage or input."})
public final class Earshot {
  private final Terminal terminal;

  @Option(
      names = "--json",
      scope = ScopeType.INHERIT,
      description = "Print JSON lines on standard output, and all else on standard error.")
  boolean json;

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      scope = ScopeType.INHERIT,
      description = "Show this help.")
  boolean help;

  @Option(names = "--version", versionHelp = true, description = "Show the version.")
  boolean version;

  @Mixin Target target;

  private Earshot(Terminal terminal) {
    this.terminal = terminal;
  }

  public static void main(String[] args) {
    System.exit(run(Terminal.system(), args));
  }

  /** Runs one command line, and returns its exit code. */
  static int run(Terminal terminal, String... args) {
    StringWriter help = new StringWriter();
    Errors errors = new Errors(terminal);
    int exitCode =
        new CommandLine(new Earshot(terminal))
            .setExpandAtFiles(false)
            .setCaseInsensitiveEnumValuesAllowed(true)
            .setUsageHelpWidth(100)
            .setOut(new PrintWriter(help))
            .setParameterExceptionHandler((problem, unused) -> errors.badUsage(problem))
            .setExecutionExceptionHandler((problem, command, parsed) -> errors.failed(problem))
            .execute(args);
    try {
      terminal.print(help.toString());
      return exitCode;
    } catch (Terminal.OutputClosed closed) {
      return errors.failed(closed);
    }
  }

  Terminal terminal() {
    return terminal;
  }

  static final class Version implements CommandLine.IVersionProvider {
    @Override
    public String[] getVersion() {
      String version = Earshot.class.getPackage().getImplementationVersion();
      return new String[] {"earshot " + Objects.requireNonNullElse(version, "(unpackaged)")};
    }
  }
}
