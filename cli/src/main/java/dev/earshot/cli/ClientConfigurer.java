package dev.earshot.cli;

import dev.earshot.client.EarshotClient;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import picocli.CommandLine.Model.CommandSpec;

/**
 * Configures a client from the {@link ConnectionOptions}, or else from their environment variables,
 * such as {@code EARSHOT_PEER} for {@code --peer}.
 */
record ClientConfigurer(CommandSpec command, Map<String, String> environment) {
  private static final String DEFAULT_PEER = "127.0.0.1:7400";

  /** Throws {@link IllegalArgumentException} for a setting that cannot be used. */
  EarshotClient.Builder builder() {
    String addresses = setting("--peer").orElse(DEFAULT_PEER);
    EarshotClient.Builder client = EarshotClient.builder(List.of(addresses.split(",", -1)));
    if (wantsTls()) {
      client.tls();
    }
    setting("--ca-file").map(Path::of).ifPresent(client::tls);
    setting("--tls-server-name").ifPresent(client::tlsServerName);
    addToken(client);
    return client;
  }

  private boolean wantsTls() {
    return switch (setting("--tls").orElse("false").toLowerCase(Locale.ROOT)) {
      case "true", "1" -> true;
      case "false", "0" -> false;
      default -> throw new IllegalArgumentException("EARSHOT_TLS must be true or false");
    };
  }

  /** If either token option is given, both token variables are ignored. */
  private void addToken(EarshotClient.Builder client) {
    Optional<String> token = ConnectionOptions.find("--token", command);
    Optional<String> file = ConnectionOptions.find("--token-file", command);
    if (token.isEmpty() && file.isEmpty()) {
      token = variable("--token");
      file = variable("--token-file");
    }
    if (token.isPresent() && file.isPresent()) {
      throw new IllegalArgumentException("give a token or a token file, not both");
    }
    token.ifPresent(client::token);
    file.map(Path::of).ifPresent(client::tokenFile);
  }

  Optional<String> setting(String option) {
    return ConnectionOptions.find(option, command).or(() -> variable(option));
  }

  private Optional<String> variable(String option) {
    String name = "EARSHOT_" + option.substring(2).replace('-', '_').toUpperCase(Locale.ROOT);
    return Optional.ofNullable(environment.get(name)).filter(value -> !value.isBlank());
  }
}
