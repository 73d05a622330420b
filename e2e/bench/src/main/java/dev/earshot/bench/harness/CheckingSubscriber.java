package dev.earshot.bench.harness;

import java.nio.ByteBuffer;
import java.util.concurrent.atomic.AtomicLong;
import org.HdrHistogram.Histogram;
import org.HdrHistogram.SingleWriterRecorder;
import org.jspecify.annotations.Nullable;

/** Counts and times one subscriber's messages, and checks that their numbers are consecutive. */
final class CheckingSubscriber implements SubscriberStats {
  private static final int DIGITS = 3;

  private final AtomicLong count = new AtomicLong();
  private final SingleWriterRecorder latencies = new SingleWriterRecorder(DIGITS);
  private volatile @Nullable String fault;

  void take(ByteBuffer payload) {
    long number = payload.getLong(payload.position() + NumberedPayload.NUMBER_AT);
    long dueNanos = payload.getLong(payload.position() + NumberedPayload.DUE_AT);
    if (dueNanos != NumberedPayload.UNTIMED) {
      latencies.recordValue(System.nanoTime() - dueNanos);
    }
    long expected = count.getPlain();
    if (number != expected) {
      fail("message " + number + " came in place of message " + expected);
    }
    count.setRelease(expected + 1);
  }

  void fail(String cause) {
    if (fault == null) {
      fault = cause;
    }
  }

  @Override
  public long count() {
    long received = count.get();
    if (fault != null) {
      throw new IllegalStateException("the run does not count: " + fault);
    }
    return received;
  }

  @Override
  public Histogram takeLatencies() {
    return latencies.getIntervalHistogram();
  }
}
