package dev.earshot.cli;

import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;

/**
 * The options that name the peer and the space, and set TLS and the token. They may stand before or
 * after the command's name.
 */
final class ConnectionOptions {
  @Option(
      names = "--peer",
      paramLabel = "HOST:PORT",
      description =
          "A peer, or several with commas between. Default: EARSHOT_PEER, or 127.0.0.1:7400.")
  @Nullable String peer;

  @Option(names = "--space", paramLabel = "NAME", description = "The space. Default: default.")
  @Nullable String space;

  @Option(
      names = "--tls",
      description = "Use TLS, and trust the system's CAs. EARSHOT_TLS=true does the same.")
  boolean tls;

  @Option(
      names = "--ca-file",
      paramLabel = "FILE",
      description = "Use TLS, and trust the CAs in this file. Default: EARSHOT_CA_FILE.")
  @Nullable String caFile;

  @Option(
      names = "--tls-server-name",
      paramLabel = "NAME",
      description =
          "Use TLS, and expect this name in the certificate. Default: EARSHOT_TLS_SERVER_NAME.")
  @Nullable String serverName;

  @Option(
      names = "--token",
      paramLabel = "TOKEN",
      description = "A bearer token. Default: EARSHOT_TOKEN, which other users cannot see.")
  @Nullable String token;

  @Option(
      names = "--token-file",
      paramLabel = "FILE",
      description = "A file with the token, which may change. Default: EARSHOT_TOKEN_FILE.")
  @Nullable String tokenFile;

  /** The option's value at this command, or else at the nearest one above it. */
  static Optional<String> find(String name, @Nullable CommandSpec command) {
    if (command == null) {
      return Optional.empty();
    }
    return Optional.ofNullable(command.findOption(name))
        .filter(option -> !option.stringValues().isEmpty())
        .map(option -> String.valueOf(option.<Object>getValue()))
        .or(() -> find(name, command.parent()));
  }
}
