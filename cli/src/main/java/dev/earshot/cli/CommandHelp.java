package dev.earshot.cli;

import java.util.Comparator;
import java.util.List;
import picocli.CommandLine.Help;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** Help with a short synopsis, and with a command's own options before those that many share. */
final class CommandHelp extends Help {
  private static final List<String> SHARED =
      List.of(
          "--peer",
          "--space",
          "--ca-file",
          "--tls",
          "--tls-server-name",
          "--token-file",
          "--token",
          "--json",
          "--version",
          "--help");

  CommandHelp(CommandSpec command, ColorScheme colours) {
    super(command, colours);
    command.usageMessage().abbreviateSynopsis(true).optionListHeading("%nOptions:%n");
    command.usageMessage().commandListHeading("%nCommands:%n").parameterListHeading("%n");
  }

  @Override
  public Comparator<OptionSpec> createDefaultOptionSort() {
    return Comparator.comparingInt(option -> SHARED.indexOf(option.longestName()));
  }
}
