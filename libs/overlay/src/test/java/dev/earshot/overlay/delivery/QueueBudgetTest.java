package dev.earshot.overlay.delivery;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.earshot.overlay.match.Audience;
import dev.earshot.overlay.match.Topic;
import dev.earshot.overlay.wave.Shipment;
import dev.earshot.v1.Message;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class QueueBudgetTest {
  private static final long QUEUE_BYTES = 100_000;
  private final QueueBudget budget = new QueueBudget(QUEUE_BYTES);

  @Test
  void aMessageInManyQueuesCountsOnce() {
    Envelope shared = envelope();
    for (int i = 0; i < 100; i++) {
      new LiveQueue(budget).add(shared);
    }
    assertThat(budget.limit()).isEqualTo(QUEUE_BYTES);
  }

  @Test
  void manyStalledQueuesShareTheBudgetUntilTheyEmpty() {
    List<LiveQueue> queues = Stream.generate(() -> new LiveQueue(budget)).limit(100).toList();
    queues.forEach(queue -> queue.add(envelope()));
    assertThat(budget.limit()).isEqualTo(4 * QUEUE_BYTES / 100);

    queues.forEach(LiveQueue::clear);
    assertThat(budget.limit()).isEqualTo(QUEUE_BYTES);
  }

  private static Envelope envelope() {
    Message message =
        Message.newBuilder().setPayload(ByteString.copyFrom(new byte[10_000])).build();
    return new Envelope(message, Topic.parse(""), Audience.parse(""), Shipment.NEVER, 0);
  }
}
