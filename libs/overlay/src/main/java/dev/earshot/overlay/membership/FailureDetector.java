package dev.earshot.overlay.membership;

import dev.earshot.overlay.host.Host;
import dev.earshot.overlay.host.NodeSettings;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.overlay.Detour;
import dev.earshot.wire.overlay.Frame;
import dev.earshot.wire.overlay.Heartbeat;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Detects failed neighbours by heartbeats. When only the direct path to a neighbour is broken, it
 * sends frames on a detour through a third peer. Both ends monitor a link for as long as either
 * needs it.
 */
public final class FailureDetector {
  private static final int MAX_LINKS = 1_024;

  /** An unwanted link stays this long, for the acknowledgements that are still to cross it. */
  private static final int LINGER_TICKS = 2;

  /** Probes of one link that are answered at once in each period. The rest share a late answer. */
  private static final int PROMPT_ANSWERS = 8;

  private static final long LATE_ANSWER_MILLIS = 50;

  private final Host host;
  private final LinkEvent.Listener listener;
  private final Map<String, LinkState> links = new LinkedHashMap<>();
  private long lastTickAt;

  public FailureDetector(Host host, LinkEvent.Listener listener) {
    this.host = host;
    this.listener = listener;
    this.lastTickAt = now();
  }

  /** Asks for a link to the peer. The listener hears when it is up. */
  public void want(Peer peer) {
    LinkState link = links.computeIfAbsent(peer.getId(), id -> new LinkState(peer, now()));
    if (!link.wanted) {
      link.wanted = true;
      beat(link);
    }
  }

  public void release(String peerId) {
    LinkState link = links.get(peerId);
    if (link != null) {
      link.wanted = false;
    }
  }

  /** Like {@link #want}, but on behalf of one holder, so that no user releases another's link. */
  public void hold(Peer peer, Object holder) {
    LinkState link = links.computeIfAbsent(peer.getId(), id -> new LinkState(peer, now()));
    boolean announced = link.isWantedHere();
    link.holders.add(holder);
    if (!announced) {
      beat(link);
    }
  }

  public void letGo(String peerId, Object holder) {
    LinkState link = links.get(peerId);
    if (link != null) {
      link.holders.remove(holder);
    }
  }

  public List<Peer> peersUp() {
    return links.values().stream().filter(link -> link.up).map(link -> link.peer).toList();
  }

  /** The peer at the other end of a link, or null if there is no link. */
  public @Nullable Peer peer(String peerId) {
    LinkState link = links.get(peerId);
    return link == null ? null : link.peer;
  }

  public int linkCount() {
    return links.size();
  }

  public boolean isUp(String peerId) {
    LinkState link = links.get(peerId);
    return link != null && link.up;
  }

  /** Whether the other peer may still consider its link to this one to be up. */
  public boolean mayBeInTouch(String peerId) {
    LinkState link = links.get(peerId);
    return link != null && !link.isSilentAtBothEnds(now());
  }

  /** Whether ticks were missed, as after a pause of this process, so that link states are stale. */
  public boolean isOverdue() {
    return now() - lastTickAt > NodeSettings.SILENCE_MILLIS;
  }

  public @Nullable ClockOffset offsetOf(String peerId) {
    LinkState link = links.get(peerId);
    return link != null && link.offset.isKnown() ? link.offset : null;
  }

  /** Sends a frame to any peer, on the detour if the direct path to it is broken. */
  public void send(Peer to, Frame frame) {
    LinkState link = links.get(to.getId());
    if (link != null && link.detour != null && !link.isDirect()) {
      sendThrough(link.detour, to, frame);
    } else {
      host.transport().send(to, frame);
    }
  }

  public void onHeartbeat(Peer from, Heartbeat beat, boolean direct) {
    LinkState link = links.get(from.getId());
    if (link == null) {
      if (!beat.getWanted() || links.size() >= MAX_LINKS) {
        return;
      }
      link = new LinkState(from, now());
      links.put(from.getId(), link);
    }
    link.hear(beat, direct, now());
    boolean wasUp = link.up;
    link.up = wasUp || link.isFresh(now());
    if (!direct && link.detour == null) {
      link.detour = pickDetour(link);
    }
    if (beat.getProbe()) {
      answer(link);
    }
    if (link.up && (!wasUp || beat.getProbe())) {
      listener.onLink(from.getId(), LinkEvent.UP);
    }
  }

  public void onReset(String peerId) {
    listener.onLink(peerId, LinkEvent.RESET);
    LinkState link = links.get(peerId);
    if (link != null && link.up) {
      // Sending makes the transport reconnect, which tells a dead peer from a broken connection.
      beat(link);
    }
  }

  public void onGone(String peerId) {
    LinkState link = links.remove(peerId);
    boolean inTouch = link != null && link.up && link.isFresh(now());
    if (link != null) {
      link.up = false;
    }
    listener.onLink(peerId, inTouch ? LinkEvent.GONE : LinkEvent.FOUND_GONE);
  }

  /**
   * Runs once a heartbeat period.
   *
   * @return the time since the last tick, which is long if this process was paused
   */
  public long tick() {
    long elapsed = now() - lastTickAt;
    lastTickAt = now();
    for (LinkState link : new ArrayList<>(links.values())) {
      tick(link);
    }
    return elapsed;
  }

  private void tick(LinkState link) {
    String peerId = link.peer.getId();
    if (link.up && !link.isFresh(now())) {
      link.up = false;
      listener.onLink(peerId, LinkEvent.SILENT);
    }
    link.probesSinceTick = 0;
    link.downTicks = link.up ? 0 : link.downTicks + 1;
    boolean needed = link.isWantedHere() || (link.wantedThere && (link.up || link.downTicks <= 3));
    link.unwantedTicks = needed ? 0 : link.unwantedTicks + 1;
    if (link.unwantedTicks > LINGER_TICKS) {
      links.remove(peerId);
      link.up = false;
      listener.onLink(peerId, LinkEvent.CLOSED);
      return;
    }
    if (link.isDirect()) {
      link.detour = null;
    } else if (!link.up || link.detour == null || !link.detour.isDirect()) {
      link.detour = pickDetour(link);
    }
    beat(link);
  }

  /**
   * Answers a probe, at a limited rate. While the link is down at both ends, each answer is itself
   * a probe, and a detour sends it twice. Answering them all would flood a link that is only slow.
   */
  private void answer(LinkState link) {
    if (++link.probesSinceTick <= PROMPT_ANSWERS) {
      beat(link);
    } else if (!link.owesAnswer) {
      link.owesAnswer = true;
      host.scheduler().schedule(LATE_ANSWER_MILLIS, () -> answerLate(link));
    }
  }

  private void answerLate(LinkState link) {
    link.owesAnswer = false;
    if (link.equals(links.get(link.peer.getId()))) {
      beat(link);
    }
  }

  private void beat(LinkState link) {
    Frame heartbeat = link.heartbeat(now());
    host.transport().send(link.peer, heartbeat);
    if (link.detour != null && !link.isDirect()) {
      sendThrough(link.detour, link.peer, heartbeat);
    }
  }

  private void sendThrough(LinkState via, Peer to, Frame frame) {
    Detour.Builder detour = Detour.newBuilder().setFrom(host.self()).setTo(to).setFrame(frame);
    host.transport().send(via.peer, Frame.newBuilder().setDetour(detour).build());
  }

  private @Nullable LinkState pickDetour(LinkState broken) {
    List<LinkState> candidates =
        links.values().stream().filter(link -> link.isDirect() && !link.equals(broken)).toList();
    return candidates.isEmpty() ? null : candidates.get(host.random().nextInt(candidates.size()));
  }

  private long now() {
    return host.scheduler().now();
  }
}
