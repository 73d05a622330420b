package dev.earshot.cli;

import dev.earshot.client.EarshotClient;
import dev.earshot.overlay.input.Refusal;
import dev.earshot.overlay.input.SpaceName;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import picocli.CommandLine.Mixin;

/** A command that talks to a peer. Each checks its input first, so that bad input needs no peer. */
abstract class ClientCommand extends Subcommand {
  private static final String DEFAULT_PEER = "127.0.0.1:7400";

  @Mixin Target target;

  final EarshotClient connect() {
    String addresses =
        Target.find("--peer", spec)
            .or(
                () ->
                    Optional.ofNullable(terminal().env().get("EARSHOT_PEER"))
                        .filter(value -> !value.isBlank()))
            .orElse(DEFAULT_PEER);
    try {
      return EarshotClient.builder(List.of(addresses.split(",", -1))).connect();
    } catch (IllegalArgumentException e) {
      throw Refusal.invalid(String.valueOf(e.getMessage()));
    }
  }

  final String space() {
    String name = Target.find("--space", spec).orElse("default");
    SpaceName.check(name);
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
