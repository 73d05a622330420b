package dev.earshot.runtime.loop;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.netty.channel.DefaultEventLoopGroup;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class PeerEventLoopTest {
  private final DefaultEventLoopGroup threads = new DefaultEventLoopGroup(1);
  private final SimpleMeterRegistry registry = new SimpleMeterRegistry();
  private final PeerEventLoop loop = new PeerEventLoop(threads.next(), registry);
  private final List<String> ran = new ArrayList<>();

  @AfterEach
  void stop() throws InterruptedException {
    threads.shutdownGracefully(0, 0, SECONDS).sync();
  }

  @Test
  void noDelayMeansAfterWhatIsQueuedUnlessCancelled() throws InterruptedException {
    runAndSettle(
        () -> {
          loop.execute(() -> ran.add("input"));
          loop.schedule(0, () -> ran.add("cancelled")).cancel();
          loop.schedule(0, () -> ran.add("batch"));
          ran.add("caller");
        });

    assertThat(ran).containsExactly("caller", "input", "batch");
  }

  @Test
  void aTriggerQueuesItsTaskOnceAtATime() throws InterruptedException {
    Runnable trigger = loop.coalesce(() -> ran.add("flush"));

    runAndSettle(() -> List.of(trigger, trigger, trigger).forEach(Runnable::run));
    runAndSettle(trigger);

    assertThat(ran).containsExactly("flush", "flush");
  }

  @Test
  void aFailureIsCountedAndItsClientIsTold() throws InterruptedException {
    Runnable bug =
        () -> {
          throw new IllegalStateException("planted by a test");
        };

    loop.execute(bug);
    runAndSettle(() -> loop.attempt(bug, refusal -> ran.add(refusal.kind().name())));

    assertThat(ran).containsExactly("INTERNAL");
    assertThat(registry.counter("earshot.loop.failures").count()).isEqualTo(2);
  }

  private void runAndSettle(Runnable task) throws InterruptedException {
    threads.submit(task).sync();
    threads.submit(() -> {}).sync();
  }
}
