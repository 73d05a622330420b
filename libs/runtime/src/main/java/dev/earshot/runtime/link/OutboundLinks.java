package dev.earshot.runtime.link;

import dev.earshot.overlay.host.Transport;
import dev.earshot.runtime.loop.PeerEventLoop;
import dev.earshot.runtime.remote.GrpcChannels;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.common.SpaceId;
import dev.earshot.wire.overlay.Frame;
import dev.earshot.wire.overlay.SpaceFrame;
import java.util.HashMap;
import java.util.Map;

/** The links from this peer to others, opened on demand and closed when unused. */
public final class OutboundLinks {
  static final long IDLE_MILLIS = 60_000;
  private static final long SWEEP_MILLIS = 5_000;

  private final Peer self;
  private final PeerEventLoop loop;
  private final GrpcChannels channels;
  private final LinkEventReporter events;
  private final Map<String, OutboundLink> byPeerId = new HashMap<>();
  private boolean closed;

  public OutboundLinks(
      Peer self, PeerEventLoop loop, GrpcChannels channels, LinkEventReporter events) {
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
