package dev.earshot.peer.opax;

import dev.earshot.runtime.loop.PeerEventLoop;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * Reads and writes XML off the loop, where a large document would hold up every space. Results come
 * back in the order of the calls. Each connection bounds what it has waiting here.
 */
record BackgroundXmlProcessor(PeerEventLoop loop, Executor thread) {
  /** One of {@code then} and {@code failed} runs on the loop. A failure is a bug, and is logged. */
  <T> void run(Supplier<T> work, Consumer<T> then, Runnable failed) {
    var unused =
        CompletableFuture.supplyAsync(work, thread)
            .whenComplete(
                (result, failure) -> {
                  if (failure == null) {
                    loop.execute(() -> then.accept(result));
                  } else {
                    loop.record(failure);
                    loop.execute(failed);
                  }
                });
  }
}
