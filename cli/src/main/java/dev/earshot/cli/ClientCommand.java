package dev.earshot.cli;

import dev.earshot.client.EarshotClient;
import dev.earshot.model.Refusal;
import dev.earshot.model.SpaceNameValidator;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import picocli.CommandLine.Mixin;

/**
 * The base of the commands that talk to a peer. Each checks its input before it connects, so that
 * bad input is reported even with no peer running.
 */
abstract class ClientCommand extends Subcommand {
  @Mixin ConnectionOptions connectionOptions;

  final EarshotClient connect() {
    try {
      return withProgress(() -> "Connecting", settings().builder()::connect);
    } catch (IllegalArgumentException e) {
      throw Refusal.invalid(String.valueOf(e.getMessage()));
    }
  }

  final ClientConfigurer settings() {
    return new ClientConfigurer(spec, terminal().env());
  }

  final String space() {
    String name = ConnectionOptions.find("--space", spec).orElse("default");
    SpaceNameValidator.check(name);
    return name;
  }

  /** Waits, and throws what the future failed with. */
  static void await(CompletableFuture<?> future) {
    try {
      future.join();
    } catch (CompletionException e) {
      throw e.getCause() instanceof RuntimeException cause ? cause : e;
    }
  }
}
