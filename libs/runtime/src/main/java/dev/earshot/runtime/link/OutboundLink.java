package dev.earshot.runtime.link;

import dev.earshot.rpc.tls.TlsFailures;
import dev.earshot.runtime.loop.PeerEventLoop;
import dev.earshot.runtime.remote.GrpcChannels;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.overlay.Greeting;
import dev.earshot.wire.overlay.SpaceFrame;
import io.grpc.Status;
import org.jboss.logging.Logger;
import org.jspecify.annotations.Nullable;

/** Carries frames to one peer, and dials whenever it has frames and no stream. */
final class OutboundLink implements LinkStream.Owner {
  private static final Logger LOG = Logger.getLogger(OutboundLink.class);
  private static final long CONTROL_BYTES = 8 << 20;
  private static final long BULK_BYTES = 32 << 20;

  /** Small, because a heartbeat cannot overtake what gRPC already holds. */
  private static final int BATCH_BYTES = 128 << 10;

  private static final long MIN_BACK_OFF_MILLIS = 25;
  private static final long MAX_BACK_OFF_MILLIS = 1_000;
  private static final long CLOSE_MILLIS = 1_500;

  private final Peer to;
  private final Greeting greeting;
  private final PeerEventLoop loop;
  private final GrpcChannels channels;
  private final LinkEventReporter events;
  private final FrameQueue queue = new FrameQueue(CONTROL_BYTES, BULK_BYTES);
  private final Runnable flushSoon;
  private final Runnable resetSoon;

  private @Nullable LinkStream stream;
  private long usedAt;
  private long dialledAt;
  private long backOffMillis;
  private boolean backingOff;
  private boolean closing;

  OutboundLink(
      Peer self, Peer to, PeerEventLoop loop, GrpcChannels channels, LinkEventReporter events) {
    this.to = to;
    this.loop = loop;
    this.channels = channels;
    this.events = events;
    greeting = Greeting.newBuilder().setFrom(self).setExpectedPeerId(to.getId()).build();
    flushSoon = loop.coalesce(this::flush);
    resetSoon = loop.coalesce(() -> events.reset(to));
  }

  void send(SpaceFrame frame) {
    usedAt = loop.now();
    int dropped = queue.add(frame);
    if (dropped > 0) {
      events.dropped(dropped);
      resetSoon.run();
    }
    flushSoon.run();
  }

  long usedAt() {
    return usedAt;
  }

  /** Delivers what is queued, if that can be done promptly, and hangs up. */
  void close() {
    closing = true;
    flushSoon.run();
    loop.schedule(
        CLOSE_MILLIS,
        () -> {
          if (stream != null) {
            stream.abort("closed");
          }
        });
  }

  boolean isClosed() {
    return closing && stream == null && queue.isEmpty();
  }

  private void flush() {
    if (stream == null) {
      if (!backingOff && !queue.isEmpty()) {
        dial();
      }
      return;
    }
    while (!queue.isEmpty() && stream.isWritable()) {
      stream.write(queue.takeBatch(BATCH_BYTES));
    }
    if (closing && queue.isEmpty()) {
      stream.finish();
    }
  }

  private void dial() {
    dialledAt = loop.now();
    try {
      stream = new LinkStream(channels.open(to.getAddress()), loop, this);
    } catch (IllegalArgumentException notAnAddress) {
      ended(Status.INVALID_ARGUMENT.withCause(notAnAddress), /* gone= */ true);
      return;
    }
    stream.greet(greeting);
  }

  @Override
  public void opened() {
    events.opened();
    flush();
  }

  @Override
  public void writable() {
    flush();
  }

  @Override
  public void ended(Status status, boolean gone) {
    stream = null;
    queue.clear();
    if (closing) {
      return;
    }
    LOG.debugf("The link to %s at %s ended: %s", to.getName(), to.getAddress(), status);
    TlsFailures.explain(status).ifPresent(why -> events.failedTls(to, why));
    backOff();
    if (gone) {
      events.gone(to);
    } else {
      events.reset(to);
    }
  }

  /**
   * A stream that lasted is redialled with no delay, so that a dead peer is noticed at once by its
   * refused connection.
   */
  private void backOff() {
    if (loop.now() - dialledAt > MAX_BACK_OFF_MILLIS) {
      backOffMillis = 0;
      return;
    }
    backOffMillis = Math.min(MAX_BACK_OFF_MILLIS, Math.max(MIN_BACK_OFF_MILLIS, 2 * backOffMillis));
    backingOff = true;
    loop.schedule(
        backOffMillis,
        () -> {
          backingOff = false;
          flush();
        });
  }
}
