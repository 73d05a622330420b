package dev.earshot.cli;

import dev.earshot.cli.terminal.Terminal;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.List;
import java.util.Objects;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Help;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.ScopeType;

/** The entry point, and the options that every command takes. */
@Command(
    name = "earshot",
    description = "Brokerless messaging: say who a message is for, and exactly they get it.",
    synopsisSubcommandLabel = "COMMAND",
    versionProvider = Earshot.Version.class,
    footer = {
      "",
      "Examples:",
      "  earshot demo",
      "  earshot up",
      "  earshot pub hello --wait",
      "  earshot help pub",
      "",
      "Exit codes: 0 done, 1 failed or incomplete, 2 bad usage or input."
    })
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

  @Mixin ConnectionOptions connectionOptions;

  private Earshot(Terminal terminal) {
    this.terminal = terminal;
  }

  public static void main(String[] args) {
    Terminal terminal = Terminal.system();
    prepareJvm(terminal);
    System.exit(run(terminal, args));
  }

  static void prepareJvm(Terminal terminal) {
    new ErrorReporter(terminal).suppressStackTraces();
    // Neither is needed, and both are slow to load.
    System.setProperty("picocli.converters.excludes", "java\\.(sql|time)\\..*");
    System.setProperty("io.grpc.netty.shaded.io.netty.transport.noNative", "true");
  }

  /** Runs one command line, and returns its exit code. */
  static int run(Terminal terminal, String... given) {
    String[] args = CommandRegistry.withHelpAsOption(given);
    StringWriter help = new StringWriter();
    ErrorReporter errors = new ErrorReporter(terminal);
    try {
      int exitCode =
          parser(terminal, CommandRegistry.neededFor(args))
              .setOut(new PrintWriter(help))
              .setParameterExceptionHandler((problem, unused) -> errors.badUsage(problem))
              .setExecutionExceptionHandler((problem, command, parsed) -> errors.failed(problem))
              .execute(args);
      terminal.print(help.toString());
      return exitCode;
    } catch (RuntimeException | Error problem) {
      return errors.failed(problem);
    }
  }

  static CommandLine parser(Terminal terminal, List<Class<?>> commands) {
    var parser = new CommandLine(new Earshot(terminal));
    commands.forEach(parser::addSubcommand);
    return parser
        .setExpandAtFiles(false)
        .setCaseInsensitiveEnumValuesAllowed(true)
        .setUsageHelpWidth(100)
        .setUsageHelpLongOptionsMaxWidth(26)
        .setHelpFactory(CommandHelp::new)
        .setColorScheme(
            Help.defaultColorScheme(terminal.printsColour() ? Help.Ansi.ON : Help.Ansi.OFF));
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
