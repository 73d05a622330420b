package dev.earshot.overlay.retained;

import dev.earshot.model.Refusal;
import dev.earshot.model.request.LogCursor;
import dev.earshot.overlay.broadcast.RemoteEventTimeRange;
import dev.earshot.overlay.host.Host;
import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.overlay.membership.FailureDetector;
import dev.earshot.overlay.pubsub.DecodedMessage;
import dev.earshot.overlay.pubsub.MessageDecoder;
import dev.earshot.overlay.pubsub.SubscriberRetainedQueue;
import dev.earshot.overlay.pubsub.SubscriptionTable;
import dev.earshot.v1.TraceContext;
import dev.earshot.wire.cache.Entry;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.common.SpaceId;
import dev.earshot.wire.overlay.Retained;
import dev.earshot.wire.overlay.Tally;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Connects the retained log to this peer's subscriptions. It passes broadcast entries to the {@link
 * LogFollower}, which puts them in order, and passes each on from there to the subscriptions that
 * select it.
 */
public final class RetainedMessageDispatcher implements SubscriberRetainedQueue.Factory {
  /** Idle subscriptions are sent their cursors once in this many ticks. */
  private static final int PROGRESS_TICKS = 5;

  private final Host host;
  private final SubscriptionTable subscriptions;
  private final MessageDecoder decoder;
  private final LogFollower log;
  private final Set<SubscriptionLogReader> readers = new LinkedHashSet<>();
  private final SubscriptionLogReader.Lifecycle lifecycle = new ReaderLifecycle();

  /** The head as readers last heard of it, which the log has forgotten when it restarts. */
  private long lastHead;

  private long headAtLastProgress;
  private long ticks;

  public RetainedMessageDispatcher(
      SpaceId space,
      NodeSettings settings,
      Host host,
      FailureDetector failureDetector,
      Supplier<List<Peer>> neighbours,
      SubscriptionTable subscriptions) {
    this.host = host;
    this.subscriptions = subscriptions;
    this.decoder = new MessageDecoder(host.scheduler());
    this.log =
        new LogFollower(space, settings, host, failureDetector, neighbours, new LogListener());
  }

  public LogFollower log() {
    return log;
  }

  @Override
  public SubscriberRetainedQueue newQueue(
      SubscriberRetainedQueue.Subscriber subscriber, @Nullable LogCursor from) {
    return new SubscriptionLogReader(
        host, log, decoder, subscriptions, lifecycle, subscriber, from);
  }

  /**
   * Takes the entries of a parcel. It never refuses one, as a subscription with a full queue reads
   * it from the log later.
   *
   * @param tallied a publisher waits for the receipt of the parcel's only entry
   */
  public Tally take(
      Retained retained,
      RemoteEventTimeRange accepted,
      boolean tallied,
      @Nullable TraceContext hop) {
    Tally tally = Tally.getDefaultInstance();
    for (Entry entry : retained.getEntriesList()) {
      tally = take(retained.getEpoch(), LogEntry.of(entry, accepted.earliest(), hop), tallied);
    }
    return tally;
  }

  public void tick() {
    if (++ticks % PROGRESS_TICKS == 0 && headAtLastProgress != log.head()) {
      headAtLastProgress = log.head();
      subscriptions.reportProgress();
    }
  }

  /** A subscription counts as having taken an entry that it will get in its turn (promise 7). */
  private Tally take(long epoch, LogEntry entry, boolean tallied) {
    boolean logWasKnown = log.epoch() != 0;
    boolean followed = log.offer(epoch, entry);
    if (!tallied || entry.message().isEmpty() || subscriptions.size() == 0) {
      return Tally.getDefaultInstance();
    }
    DecodedMessage decoded = entry.decode(decoder, /* replayed= */ false);
    if (decoded == null) {
      return Tally.newBuilder().setMissed(1).build();
    }
    // A subscription's offsets mean something only if they are of this entry's log.
    int takers = subscriptions.countRetainedTakers(decoded, logWasKnown && followed);
    return followed && Math.min(decoded.expiresAt(), entry.retainedUntil()) > host.scheduler().now()
        ? Tally.newBuilder().setCount(takers).build()
        : Tally.newBuilder().setMissed(takers).build();
  }

  private final class LogListener implements LogFollower.Listener {
    @Override
    public void appended(LogEntry entry) {
      lastHead = entry.offset();
      if (readers.isEmpty()) {
        return;
      }
      DecodedMessage decoded = entry.decode(decoder, /* replayed= */ false);
      if (decoded == null) {
        readers.forEach(reader -> reader.onDamaged(entry.offset()));
      } else {
        subscriptions.offerRetained(decoded);
      }
    }

    @Override
    public void skipping(long through) {
      lastHead = through;
      readers.forEach(reader -> reader.onSkipping(through));
    }

    @Override
    public void stalled(Refusal cause) {
      readers.forEach(reader -> reader.onStalled(cause));
    }

    @Override
    public void restarted() {
      readers.forEach(reader -> reader.onRestarted(lastHead));
      lastHead = log.head();
    }
  }

  private final class ReaderLifecycle implements SubscriptionLogReader.Lifecycle {
    @Override
    public void started(SubscriptionLogReader reader) {
      readers.add(reader);
    }

    @Override
    public void stopped(SubscriptionLogReader reader) {
      readers.remove(reader);
    }
  }
}
