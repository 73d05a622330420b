package dev.earshot.e2e.rig;

import static dev.earshot.e2e.rig.PodClient.connect;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.Duration;
import dev.earshot.client.EarshotClient;
import dev.earshot.v1.Message;
import dev.earshot.v1.PublishRequest;
import dev.earshot.v1.SubscribeRequest;
import java.io.IOException;
import java.time.Instant;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.LongAdder;

/** Publishes as fast as the peers take it, toward subscribers that read and some that do not. */
final class OverloadClient {
  private static final String TOPIC = "flood";
  private static final int LIMIT_SECONDS = 120;

  private OverloadClient() {}

  static void run() throws IOException {
    SubscribeRequest request = SubscribeRequest.newBuilder().setTopic(TOPIC).build();
    CompletableFuture<Void> never = new CompletableFuture<>();
    LongAdder received = new LongAdder();
    for (int i = 0; i < 3; i++) {
      EarshotClient client = connect();
      client.subscribe(request, event -> received.add(event.getMessage().getPayload().size()));
      client.subscribe(request, event -> never.join());
    }
    Message.Builder message = Message.newBuilder().setTopic(TOPIC);
    LongAdder large = publishForAWhile(message.setPayload(Messages.noise(64 << 10)).build());
    LongAdder small = publishForAWhile(message.setPayload(Messages.noise(128)).build());
    message.setPayload(Messages.noise(1 << 10)).setRetain(Duration.newBuilder().setSeconds(30));
    LongAdder retained = publishForAWhile(message.build());

    PodClient.waitForScript();
    assertThat(new long[] {large.sum(), small.sum(), retained.sum(), received.sum()})
        .doesNotContain(0);
    System.out.printf(
        "%s live of 64 KiB, %s live of 128 B, %s retained of 1 KiB; %d MiB read%n",
        large, small, retained, received.sum() >> 20);
  }

  /** Returns the count of those acknowledged. */
  private static LongAdder publishForAWhile(Message message) {
    EarshotClient client = connect();
    PublishRequest request = PublishRequest.newBuilder().setMessage(message).build();
    LongAdder acknowledged = new LongAdder();
    Instant end = Instant.now().plusSeconds(LIMIT_SECONDS);
    new Thread(
            () -> {
              while (Instant.now().isBefore(end)) {
                var unused = client.publishAsync(request).thenRun(acknowledged::increment);
              }
            })
        .start();
    return acknowledged;
  }
}
