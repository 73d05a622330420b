package dev.earshot.overlay.retained;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.earshot.v1.TraceContext;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class InMemoryLogTailTest {
  private static final int MAX_BYTES = 40_000;
  private static final TraceContext HOP = TraceContext.newBuilder().setTraceparent("hop").build();

  private final InMemoryLogTail memory = new InMemoryLogTail(MAX_BYTES);

  @Test
  void givesBackAllThatIsRetainedAboveWhatItHolds() {
    Random random = new Random(1);
    List<LogEntry> all = new ArrayList<>();
    for (long now = 0; now < 1_000; now++) {
      byte[] message = new byte[random.nextInt(50) == 0 ? 5_000 : random.nextInt(200)];
      random.nextBytes(message);
      LogEntry entry =
          new LogEntry(
              memory.head() + 1 + random.nextInt(2),
              ByteString.copyFrom(message),
              now + random.nextInt(300),
              random.nextLong(),
              random.nextBoolean() ? HOP : null);
      all.add(entry);
      memory.append(entry);
      memory.expire(now);

      long after = memory.holdsAfter() + random.nextInt(20);
      long at = now;
      assertThat(readAll(after, now))
          .isEqualTo(
              all.stream().filter(e -> e.offset() > after && e.retainedUntil() > at).toList());
    }
    assertThat(memory.holdsAfter()).isPositive();
  }

  @Test
  void staysWithinItsBoundAndNearlyFillsIt() {
    for (long offset = 1; offset <= 1_000; offset++) {
      memory.append(new LogEntry(offset, ByteString.copyFrom(new byte[100]), 1, 1, null));
    }
    assertThat(readAll(memory.holdsAfter(), 0).stream().mapToInt(LogEntry::bytes).sum())
        .isBetween(MAX_BYTES * 9 / 10, MAX_BYTES);
  }

  private List<LogEntry> readAll(long after, long now) {
    List<LogEntry> found = new ArrayList<>();
    for (long through = after; through < memory.head(); ) {
      LogReadResult page = memory.read(through, 3_000, now);
      found.addAll(page.entries());
      through = page.through();
    }
    return found;
  }
}
