package dev.earshot.peer.space;

import dev.earshot.overlay.SpaceNode;
import dev.earshot.peer.link.LinkListener;
import dev.earshot.peer.loop.Loop;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.common.SpaceId;
import dev.earshot.wire.overlay.SpaceFrame;
import jakarta.inject.Singleton;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** Every node that takes frames: joining, joined or still leaving. */
@Singleton
final class Nodes implements LinkListener {
  private final Loop loop;
  private final Map<SpaceId, HostedSpace> bySpace = new HashMap<>();

  Nodes(Loop loop) {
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
