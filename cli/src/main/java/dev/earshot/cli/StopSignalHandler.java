package dev.earshot.cli;

import java.util.concurrent.CompletableFuture;
import java.util.function.IntSupplier;

/** Makes SIGINT and SIGTERM the normal end of a command that runs until stopped. */
final class StopSignalHandler {
  private StopSignalHandler() {}

  /**
   * Does the work. If a signal comes meanwhile, runs {@code onSignal}, and exits with its result.
   */
  static int during(IntSupplier work, IntSupplier onSignal) {
    Thread hook = new Thread(() -> Runtime.getRuntime().halt(onSignal.getAsInt()), "stop-signal");
    Runtime.getRuntime().addShutdownHook(hook);
    try {
      return work.getAsInt();
    } finally {
      try {
        Runtime.getRuntime().removeShutdownHook(hook);
      } catch (IllegalStateException signalled) {
        awaitHalt();
      }
    }
  }

  /**
   * Blocks until the hook halts the JVM, so that the command does not report the shutdown as a
   * failure.
   */
  private static void awaitHalt() {
    new CompletableFuture<Void>().join();
  }
}
