package dev.earshot.runtime.api;

import dev.earshot.model.Refusal;
import dev.earshot.model.match.Attributes;
import dev.earshot.overlay.host.Scheduler;
import dev.earshot.overlay.members.ClientFeed;
import dev.earshot.runtime.access.AccessControl;
import dev.earshot.runtime.loop.PeerEventLoop;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Writes a feed's items to a client's response stream, only as fast as the client reads, and sends
 * keepalives.
 */
final class FeedStreamer<T> implements ClientFeed.Listener {
  static final long KEEPALIVE_MILLIS = 5_000;

  /** Keepalive times are rounded to this, so that those of many streams share a system call. */
  private static final long KEEPALIVE_GRID_MILLIS = 250;

  private static final int BATCH_BYTES = 64 << 10;

  private final PeerEventLoop loop;
  private final ResponseStream<T> stream;
  private final List<Runnable> onFinish = new ArrayList<>(3);
  private AccessControl.@Nullable Permit permit;
  private Scheduler.Timer keepAlive = () -> {};
  private @Nullable ClientFeed<T> feed;
  private long sentAt;
  private boolean finished;

  FeedStreamer(PeerEventLoop loop, ResponseStream<T> stream) {
    this.loop = loop;
    this.stream = stream;
  }

  /**
   * The stream may call back while a node is writing to it. Queueing a task keeps the node from
   * being re-entered.
   */
  void watchStream() {
    stream.watch(loop.coalesce(this::available), this::clientGone);
  }

  /** Runs the action once the stream has ended, which may be now. */
  void onFinish(Runnable release) {
    if (finished) {
      release.run();
    } else {
      onFinish.add(release);
    }
  }

  void hold(AccessControl.Permit granted) {
    permit = granted;
    onFinish(granted::close);
  }

  @Override
  public boolean approves(String updater, Attributes attributes) {
    return permit != null && permit.approves(updater, attributes);
  }

  @Override
  public void updated(Attributes attributes) {
    if (permit != null) {
      permit.updated(attributes);
    }
  }

  boolean isFinished() {
    return finished;
  }

  void start(ClientFeed<T> started) {
    feed = started;
    sentAt = loop.now();
    keepAlive = loop.schedule(untilKeepAlive(), this::keepAlive);
  }

  @Override
  public void available() {
    loop.attempt(this::writeAvailable, this::abort);
  }

  @Override
  public void ended(@Nullable Refusal reason) {
    if (finish()) {
      stream.end(reason);
    }
  }

  private void writeAvailable() {
    while (feed != null && !finished && stream.isReady()) {
      List<T> items = feed.poll(BATCH_BYTES);
      if (items.isEmpty()) {
        return;
      }
      sentAt = loop.now();
      stream.send(items);
    }
  }

  private void keepAlive() {
    if (untilKeepAlive() <= 0) {
      sentAt = loop.now();
      if (stream.isReady()) {
        stream.keepAlive();
      }
    }
    if (!finished) {
      keepAlive = loop.schedule(untilKeepAlive(), this::keepAlive);
    }
  }

  private long untilKeepAlive() {
    return (sentAt + KEEPALIVE_MILLIS) / KEEPALIVE_GRID_MILLIS * KEEPALIVE_GRID_MILLIS - loop.now();
  }

  void abort(Refusal reason) {
    ended(reason);
    closeFeed();
  }

  private void clientGone() {
    if (finish()) {
      closeFeed();
    }
  }

  private void closeFeed() {
    if (feed != null) {
      loop.execute(feed::close);
    }
  }

  /** Returns false if it had finished before. */
  private boolean finish() {
    if (finished) {
      return false;
    }
    finished = true;
    keepAlive.cancel();
    onFinish.forEach(Runnable::run);
    return true;
  }
}
