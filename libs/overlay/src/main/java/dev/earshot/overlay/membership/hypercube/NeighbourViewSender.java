package dev.earshot.overlay.membership.hypercube;

import dev.earshot.overlay.host.OneShotTimer;
import dev.earshot.overlay.membership.FailureDetector;
import dev.earshot.overlay.membership.MembershipDependencies;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.hypercube.CubeFrame;
import dev.earshot.wire.hypercube.Farewell;
import dev.earshot.wire.hypercube.Overlooked;
import dev.earshot.wire.hypercube.View;
import dev.earshot.wire.overlay.Frame;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Sends this peer's view (its position, cover map and contacts) to every linked peer, and repeats
 * it until it is acknowledged. Those peers repair the cube from it if this one dies. Views also
 * carry vouches for joiners, and {@code Overlooked} notices.
 */
final class NeighbourViewSender {
  /** Changes come in bursts, and one view can carry them all. */
  private static final long GATHER_MILLIS = 5;

  /**
   * How long a mere change of contacts may go unpublished. A join gives many peers a nearer
   * contact, but the old ones still work.
   */
  private static final int LAZY_TICKS = 5;

  /** A linked peer, and which versions of the view it is due, was sent and has acknowledged. */
  private static final class Watcher {
    final Peer peer;
    long dueVersion;
    long sentVersion;
    long seenVersion;
    boolean vouched;
    @Nullable Overlooked overlooked;

    Watcher(Peer peer) {
      this.peer = peer;
    }
  }

  private final FailureDetector detector;
  private final Supplier<View> current;
  private final OneShotTimer flush;
  private final Map<String, Watcher> watchers = new LinkedHashMap<>();
  private final Set<Watcher> joiners = new LinkedHashSet<>();
  private View view = View.getDefaultInstance();
  private long version;

  /** The view without a vouch or a notice, as most watchers get it. It is encoded once. */
  private @Nullable Frame plainFrame;

  /** The version that first had the present cover map. */
  private long coverVersion;

  /** How long a change of contacts has gone unpublished, or 0 if there is none. */
  private int staleTicks;

  private boolean touched = true;

  NeighbourViewSender(MembershipDependencies context, Supplier<View> current) {
    this.detector = context.detector();
    this.current = current;
    this.flush = new OneShotTimer(context.host().scheduler(), this::flush);
  }

  /** Notes that the view may have changed. */
  void touch() {
    touched = true;
    flush.arm(GATHER_MILLIS);
  }

  /** Publishes without the usual delay, because a contact has failed or has been replaced. */
  void touchUrgently() {
    staleTicks = LAZY_TICKS;
    touch();
  }

  /** Sends the view now, to a peer that may have none. */
  void introduce(Peer peer) {
    Watcher watcher = watcherOf(peer);
    refresh();
    watcher.dueVersion = version;
    watcher.seenVersion = 0;
    send(watcher);
  }

  boolean isWatchedBy(String peerId) {
    return watchers.containsKey(peerId);
  }

  void resend(String peerId) {
    Watcher watcher = watchers.get(peerId);
    if (watcher != null && watcher.seenVersion < watcher.dueVersion) {
      send(watcher);
    }
  }

  void onSeen(Peer from, long seenVersion) {
    Watcher watcher = watchers.get(from.getId());
    if (watcher == null || seenVersion == 0) {
      if (detector.isUp(from.getId())) {
        introduce(from);
      }
      return;
    }
    watcher.seenVersion = Math.max(watcher.seenVersion, seenVersion);
    if (watcher.seenVersion >= watcher.dueVersion) {
      watcher.overlooked = null;
    }
    vouchSoon();
  }

  /**
   * Vouches for a joiner once every watcher has acknowledged a cover map that includes it. The
   * knowledge of the joiner then survives this peer's death.
   */
  void vouchFor(Peer joiner) {
    Watcher watcher = watcherOf(joiner);
    if (!watcher.vouched) {
      joiners.add(watcher);
      vouchSoon();
    }
  }

  /** Tells a neighbour that its side was considered empty, and repeats that until acknowledged. */
  void tellOverlooked(Peer peer, Overlooked overlooked) {
    Watcher watcher = watcherOf(peer);
    if (watcher.overlooked == null || overlooked.getGivenUp()) {
      watcher.overlooked = overlooked;
    }
    watcher.dueVersion = nextVersion();
    flush.arm(GATHER_MILLIS);
  }

  /** The notice that a peer has been sent and has not acknowledged, if any. */
  @Nullable Overlooked unseenNotice(String peerId) {
    Watcher watcher = watchers.get(peerId);
    return watcher == null ? null : watcher.overlooked;
  }

  void forget(String peerId) {
    joiners.remove(watchers.remove(peerId));
    vouchSoon();
  }

  void tick() {
    for (Watcher watcher : watchers.values()) {
      if (watcher.seenVersion < watcher.dueVersion && detector.isUp(watcher.peer.getId())) {
        send(watcher);
      }
    }
    if (staleTicks > 0 && ++staleTicks >= LAZY_TICKS) {
      touch();
    }
    vouchSoon();
  }

  void sayFarewell() {
    flush.cancel();
    Farewell.Builder farewell = Farewell.newBuilder().setLastView(current.get());
    Frame frame = HypercubeFrameSender.wrap(CubeFrame.newBuilder().setFarewell(farewell));
    watchers.values().forEach(watcher -> detector.send(watcher.peer, frame));
  }

  private void vouchSoon() {
    if (!joiners.isEmpty()) {
      flush.arm(GATHER_MILLIS);
    }
  }

  private void flush() {
    refresh();
    if (!joiners.isEmpty() && view.getSeated() && coverIsKnownToAll()) {
      for (Watcher joiner : joiners) {
        joiner.vouched = true;
        joiner.dueVersion = nextVersion();
      }
      joiners.clear();
    }
    for (Watcher watcher : watchers.values()) {
      if (watcher.sentVersion < watcher.dueVersion) {
        send(watcher);
      }
    }
  }

  private void refresh() {
    if (!touched) {
      return;
    }
    touched = false;
    View fresh = current.get();
    boolean newCover = fresh.getCoverMap() != view.getCoverMap();
    if (newCover
        || staleTicks >= LAZY_TICKS
        || fresh.getSeated() != view.getSeated()
        || !fresh.getEra().equals(view.getEra())) {
      long due = nextVersion();
      coverVersion = newCover ? due : coverVersion;
      staleTicks = 0;
      watchers.values().forEach(watcher -> watcher.dueVersion = due);
      flush.arm(GATHER_MILLIS);
    } else if (staleTicks == 0 && !fresh.equals(view)) {
      staleTicks = 1;
    }
    view = fresh;
    plainFrame = null;
  }

  /**
   * A watcher that has detected the link's silence no longer trusts its copy, so is not waited for.
   */
  private boolean coverIsKnownToAll() {
    return watchers.values().stream()
        .allMatch(w -> w.seenVersion >= coverVersion || !detector.mayBeInTouch(w.peer.getId()));
  }

  private long nextVersion() {
    plainFrame = null;
    return ++version;
  }

  private Watcher watcherOf(Peer peer) {
    return watchers.computeIfAbsent(peer.getId(), id -> new Watcher(peer));
  }

  private void send(Watcher watcher) {
    watcher.sentVersion = version;
    boolean plain = !watcher.vouched && watcher.overlooked == null;
    Frame frame = plain ? plainFrame : null;
    if (frame == null) {
      View.Builder copy = view.toBuilder().setVersion(version).setVouched(watcher.vouched);
      if (watcher.overlooked != null) {
        copy.setOverlooked(watcher.overlooked);
      }
      frame = HypercubeFrameSender.wrap(CubeFrame.newBuilder().setView(copy));
      plainFrame = plain ? frame : plainFrame;
    }
    detector.send(watcher.peer, frame);
  }
}
