package dev.earshot.peer.link;

import dev.earshot.overlay.host.Transport;
import dev.earshot.peer.loop.Loop;
import dev.earshot.peer.remote.Channels;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.common.SpaceId;
import dev.earshot.wire.overlay.Frame;
import dev.earshot.wire.overlay.SpaceFrame;
import jakarta.inject.Singleton;
import java.util.HashMap;
import java.util.Map;

/** The links from this peer to others, opened on demand and closed when unused. */
@Singleton
public final class Links {
  static final long IDLE_MILLIS = 60_000;
  private static final long SWEEP_MILLIS = 5_000;

  private final Peer self;
  private final Loop loop;
  private final Channels channels;
  private final LinkEvents events;
  private final Map<String, OutboundLink> byPeerId = new HashMap<>();
  private boolean closed;

  Links(Peer self, Loop loop, Channels channels, LinkEvents events) {
    this.self = self;
    this.loop = loop;
    this.channels = channels;
    this.events = events;
    loop.every(SWEEP_MILLIS, this::closeIdle);
  }

  public Transport transport(SpaceId space) {
    return (to, frame) -> send(space, to, frame);
  }

  void send(SpaceId space, Peer to, Frame frame) {
    if (!closed) {
      byPeerId
          .computeIfAbsent(to.getId(), id -> new OutboundLink(self, to, loop, channels, events))
          .send(SpaceFrame.newBuilder().setSpace(space).setFrame(frame).build());
    }
  }

  /** Takes no more frames, and delivers those it has, until {@link #isClosed}. */
  public void close() {
    closed = true;
    byPeerId.values().forEach(OutboundLink::close);
  }

  public boolean isClosed() {
    return byPeerId.values().stream().allMatch(OutboundLink::isClosed);
  }

  private void closeIdle() {
    for (var links = byPeerId.values().iterator(); links.hasNext(); ) {
      OutboundLink link = links.next();
      if (loop.now() - link.usedAt() >= IDLE_MILLIS) {
        link.close();
        links.remove();
      }
    }
  }
}
