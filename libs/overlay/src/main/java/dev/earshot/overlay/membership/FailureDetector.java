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
 * Watches neighbours with heartbeats, and reaches them through a third peer when only the direct
 * way is broken. Both ends watch a link for as long as either wants it.
 */
public final class FailureDetector {
  private static final int MAX_LINKS = 1_024;

  /** An unwanted link stays this long, for the acknowledgements that are still to cross it. */
  private static final int LINGER_TICKS = 2;

  /** How many probes of a link are answered at once in each period, and how late the others. */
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

  /** As {@link #want}, for further users: none can release another's link. */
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

  /** Whether the peer may still count its link to this one as working. */
  public boolean mayBeInTouch(String peerId) {
    LinkState link = links.get(peerId);
    return link != null && !link.isSilentAtBothEnds(now());
  }

  /** Whether this process has just been paused, so that what it knows of its links is old. */
  public boolean isOverdue() {
    return now() - lastTickAt > NodeSettings.SILENCE_MILLIS;
  }

  public @Nullable ClockOffset offsetOf(String peerId) {
    LinkState link = links.get(peerId);
    return link != null && link.offset.isKnown() ? link.offset : null;
  }

  /** Sends to any peer, by the detour if it is a neighbour that needs one. */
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
      link.detour = pickHelper(link);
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
      // Dialling again at once tells a dead peer from a broken connection.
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
      link.detour = pickHelper(link);
    }
    beat(link);
  }

  /**
   * While neither end counts a link as up, each answer is a probe too, and a detour doubles it.
   * Answering them all would swamp a link that is merely slow.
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

  private void sendThrough(LinkState helper, Peer to, Frame frame) {
    Detour.Builder detour = Detour.newBuilder().setFrom(host.self()).setTo(to).setFrame(frame);
    host.transport().send(helper.peer, Frame.newBuilder().setDetour(detour).build());
  }

  private @Nullable LinkState pickHelper(LinkState needy) {
    List<LinkState> helpers =
        links.values().stream().filter(link -> link.isDirect() && !link.equals(needy)).toList();
    return helpers.isEmpty() ? null : helpers.get(host.random().nextInt(helpers.size()));
  }

  private long now() {
    return host.scheduler().now();
  }
}
