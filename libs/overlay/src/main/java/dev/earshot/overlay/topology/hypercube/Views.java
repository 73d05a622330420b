package dev.earshot.overlay.topology.hypercube;

import dev.earshot.overlay.host.Alarm;
import dev.earshot.overlay.link.PeerWatch;
import dev.earshot.overlay.topology.Topology;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.hypercube.CubeFrame;
import dev.earshot.wire.hypercube.Farewell;
import dev.earshot.wire.hypercube.Overlooked;
import dev.earshot.wire.hypercube.View;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Keeps every linked peer's copy of this peer's view current, and vouches for joiners. */
final class Views {
  /** Changes come in bursts, and one view can carry them all. */
  private static final long GATHER_MILLIS = 5;

  /** A join gives many peers a nearer contact. The old ones still serve, so that news can wait. */
  private static final int LAZY_TICKS = 5;

  /** A peer that holds a copy, and would act on it if this one died. */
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

  private final PeerWatch watch;
  private final Neighbourhood neighbourhood;
  private final Supplier<View> current;
  private final Alarm flush;
  private final Map<String, Watcher> watchers = new LinkedHashMap<>();
  private View view = View.getDefaultInstance();
  private long version;

  /** The version that first had the present cover map. */
  private long coverVersion;

  /** How long the watchers have lacked a change of contacts. 0 if they lack none. */
  private int staleTicks;

  Views(Topology.Context context, Neighbourhood neighbourhood, Supplier<View> current) {
    this.watch = context.watch();
    this.neighbourhood = neighbourhood;
    this.current = current;
    this.flush = new Alarm(context.host().scheduler(), this::flush);
  }

  /** Something may have changed that a view shows, or that vouching waits for. */
  void touch() {
    flush.arm(GATHER_MILLIS);
  }

  /** A contact that the watchers may turn to no longer answers. */
  void touchUrgently() {
    staleTicks = LAZY_TICKS;
    touch();
  }

  /** Sends the view now, to a peer that may have none. */
  void introduce(Peer peer) {
    Watcher watcher = watchers.computeIfAbsent(peer.getId(), id -> new Watcher(peer));
    refresh();
    watcher.dueVersion = ++version;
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
      if (watch.isUp(from.getId())) {
        introduce(from);
      }
      return;
    }
    boolean learnedCover = watcher.seenVersion < coverVersion;
    watcher.seenVersion = Math.max(watcher.seenVersion, seenVersion);
    if (watcher.seenVersion >= watcher.dueVersion) {
      watcher.overlooked = null;
    }
    if (learnedCover && coverIsKnownToAll()) {
      touch();
    }
  }

  /** Tells a neighbour that its side was taken for empty, until it has seen that. */
  void tellOverlooked(Peer peer, Overlooked overlooked) {
    Watcher watcher = watchers.computeIfAbsent(peer.getId(), id -> new Watcher(peer));
    if (watcher.overlooked == null || overlooked.getGivenUp()) {
      watcher.overlooked = overlooked;
    }
    watcher.dueVersion = ++version;
    touch();
  }

  /** The notice that a peer has been sent and has not acknowledged, if any. */
  @Nullable Overlooked unseenNotice(String peerId) {
    Watcher watcher = watchers.get(peerId);
    return watcher == null ? null : watcher.overlooked;
  }

  void forget(String peerId) {
    watchers.remove(peerId);
    touch();
  }

  void tick() {
    for (Watcher watcher : watchers.values()) {
      if (watch.isUp(watcher.peer.getId())) {
        resend(watcher.peer.getId());
      }
    }
    staleTicks += staleTicks > 0 ? 1 : 0;
    if (staleTicks >= LAZY_TICKS || !joiners().isEmpty()) {
      touch();
    }
  }

  void sayFarewell() {
    flush.cancel();
    Farewell farewell = Farewell.newBuilder().setLastView(current.get()).build();
    for (Watcher watcher : watchers.values()) {
      CubeFrames.send(watch, watcher.peer, CubeFrame.newBuilder().setFarewell(farewell));
    }
  }

  private void flush() {
    refresh();
    if (view.getSeated() && coverIsKnownToAll()) {
      for (Watcher joiner : joiners()) {
        joiner.vouched = true;
        joiner.dueVersion = ++version;
      }
    }
    for (Watcher watcher : watchers.values()) {
      if (watcher.sentVersion < watcher.dueVersion) {
        send(watcher);
      }
    }
  }

  private void refresh() {
    View fresh = current.get();
    boolean newCover = fresh.getCoverMap() != view.getCoverMap();
    if (newCover
        || staleTicks >= LAZY_TICKS
        || fresh.getSeated() != view.getSeated()
        || !fresh.getEra().equals(view.getEra())) {
      version++;
      coverVersion = newCover ? version : coverVersion;
      staleTicks = 0;
      watchers.values().forEach(watcher -> watcher.dueVersion = version);
      touch();
    } else if (staleTicks == 0 && !fresh.equals(view)) {
      staleTicks = 1;
    }
    view = fresh;
  }

  /** A watcher that is out of touch no longer trusts its copy, so need not be waited for. */
  private boolean coverIsKnownToAll() {
    return watchers.values().stream()
        .allMatch(w -> w.seenVersion >= coverVersion || !watch.mayBeInTouch(w.peer.getId()));
  }

  private List<Watcher> joiners() {
    List<Watcher> joiners = new ArrayList<>();
    for (Neighbour neighbour : neighbourhood.all()) {
      if (neighbour.live && !neighbour.isSeated()) {
        Watcher watcher = watchers.get(neighbour.id());
        if (watcher != null && !watcher.vouched) {
          joiners.add(watcher);
        }
      }
    }
    return joiners;
  }

  private void send(Watcher watcher) {
    View.Builder copy = view.toBuilder().setVersion(version).setVouched(watcher.vouched);
    if (watcher.overlooked != null) {
      copy.setOverlooked(watcher.overlooked);
    }
    watcher.sentVersion = version;
    CubeFrames.send(watch, watcher.peer, CubeFrame.newBuilder().setView(copy));
  }
}
