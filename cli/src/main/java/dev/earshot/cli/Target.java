package dev.earshot.cli;

import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Option;

/** Where a client command goes. These options may stand before or after the command's name. */
final class Target {
  @Option(
      names = "--peer",
      paramLabel = "HOST:PORT",
      description =
          "A peer, or several with commas between. Default: EARSHOT_PEER, or 127.0.0.1:7400.")
  @Nullable String peer;

  @Option(names = "--space", paramLabel = "NAME", description = "The space. Default: default.")
  @Nullable String space;

  /** The option's value at this command, or else at the nearest one above it. */
  static Optional<String> find(String name, @Nullable CommandSpec command) {
    if (command == null) {
      return Optional.empty();
    }
    return Optional.ofNullable(command.findOption(name))
        .map(OptionSpec::<String>getValue)
        .or(() -> find(name, command.parent()));
  }
}
