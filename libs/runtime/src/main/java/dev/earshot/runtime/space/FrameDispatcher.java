package dev.earshot.runtime.space;

import dev.earshot.overlay.SpaceNode;
import dev.earshot.runtime.link.LinkListener;
import dev.earshot.runtime.loop.PeerEventLoop;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.common.SpaceId;
import dev.earshot.wire.overlay.SpaceFrame;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/**
 * Passes incoming frames and link failures to the spaces' nodes, including those that are joining
 * or leaving.
 */
public final class FrameDispatcher implements LinkListener {
  private final PeerEventLoop loop;
  private final Map<SpaceId, HostedSpace> bySpace = new HashMap<>();

  public FrameDispatcher(PeerEventLoop loop) {
    this.loop = loop;
  }

  void add(HostedSpace space) {
    bySpace.put(space.id(), space);
  }

  void remove(SpaceId space) {
    bySpace.remove(space);
  }

  boolean contains(SpaceId space) {
    return bySpace.containsKey(space);
  }

  int size() {
    return bySpace.size();
  }

  @Override
  public boolean receive(Peer from, SpaceFrame frame) {
    HostedSpace space = bySpace.get(frame.getSpace());
    if (space != null) {
      loop.guard(() -> space.receive(from, frame.getFrame()));
    }
    return space != null;
  }

  @Override
  public void linkReset(String peerId) {
    tellAll(node -> node.linkReset(peerId));
  }

  @Override
  public void peerGone(String peerId) {
    tellAll(node -> node.peerGone(peerId));
  }

  private void tellAll(Consumer<SpaceNode> news) {
    for (HostedSpace space : List.copyOf(bySpace.values())) {
      loop.guard(() -> news.accept(space.node()));
    }
  }
}
