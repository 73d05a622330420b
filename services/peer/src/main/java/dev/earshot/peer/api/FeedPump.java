package dev.earshot.peer.api;

import dev.earshot.model.Refusal;
import dev.earshot.model.match.Attributes;
import dev.earshot.overlay.host.Scheduler;
import dev.earshot.overlay.members.ClientFeed;
import dev.earshot.peer.access.Access;
import dev.earshot.peer.loop.Loop;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Moves a feed's items to a client, and only as fast as the client reads. */
final class FeedPump<T> implements ClientFeed.Listener {
  static final long KEEPALIVE_MILLIS = 5_000;

  /** Keepalives that fall due together share their system calls. */
  private static final long KEEPALIVE_GRID_MILLIS = 250;

  private static final int BATCH_BYTES = 64 << 10;

  private final Loop loop;
  private final Outlet<T> outlet;
  private final List<Runnable> onFinish = new ArrayList<>(3);
  private Access.@Nullable Pass pass;
  private Scheduler.Timer keepAlive = () -> {};
  private @Nullable ClientFeed<T> feed;
  private long sentAt;
  private boolean finished;

  FeedPump(Loop loop, Outlet<T> outlet) {
    this.loop = loop;
    this.outlet = outlet;
  }

  /** An outlet may call back while a node is writing to it, so each call becomes a task. */
  void watchOutlet() {
    outlet.watch(loop.coalesce(this::available), this::clientGone);
  }

  /** Runs that once the stream has ended, which may be now. */
  void onFinish(Runnable release) {
    if (finished) {
      release.run();
    } else {
      onFinish.add(release);
    }
  }

  void hold(Access.Pass granted) {
    pass = granted;
    onFinish(granted::close);
  }

  @Override
  public boolean approves(String updater, Attributes attributes) {
    return pass != null && pass.approves(updater, attributes);
  }

  @Override
  public void updated(Attributes attributes) {
    if (pass != null) {
      pass.updated(attributes);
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
    loop.attempt(this::pump, this::abort);
  }

  @Override
  public void ended(@Nullable Refusal reason) {
    if (finish()) {
      outlet.end(reason);
    }
  }

  private void pump() {
    while (feed != null && !finished && outlet.isReady()) {
      List<T> items = feed.poll(BATCH_BYTES);
      if (items.isEmpty()) {
        return;
      }
      sentAt = loop.now();
      outlet.send(items);
    }
  }

  private void keepAlive() {
    if (untilKeepAlive() <= 0) {
      sentAt = loop.now();
      if (outlet.isReady()) {
        outlet.keepAlive();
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
