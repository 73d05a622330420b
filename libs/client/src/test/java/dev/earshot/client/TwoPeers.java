package dev.earshot.client;

import static org.assertj.core.api.Assertions.catchThrowable;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Timeout;

/** A client of two fake peers, which starts out on the first. */
@Timeout(60)
abstract class TwoPeers {
  /**
   * Fake peers send no keepalives, so the silence timeout is short only in the tests about silence.
   */
  private static final Duration NEVER = Duration.ofHours(1);

  final FakePeer first = new FakePeer("first");
  final FakePeer second = new FakePeer("second");
  EarshotClient client = builder(NEVER).build();

  @AfterEach
  void stop() throws InterruptedException {
    client.close();
    first.crash();
    second.crash();
  }

  EarshotClient.Builder builder(Duration silence) {
    return EarshotClient.builder(List.of(first.address(), second.address()))
        .timeouts(new Timeouts(Duration.ofSeconds(30), silence, Duration.ofSeconds(30)));
  }

  void use(EarshotClient.Builder builder) {
    client.close();
    client = builder.build();
  }

  static <T> CompletableFuture<T> inBackground(Supplier<T> call) {
    return CompletableFuture.supplyAsync(call, task -> new Thread(task).start());
  }

  static Throwable failureOf(CompletableFuture<?> future) {
    return catchThrowable(future::get).getCause();
  }
}
