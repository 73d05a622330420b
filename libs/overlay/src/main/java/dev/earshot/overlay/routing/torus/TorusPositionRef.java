package dev.earshot.overlay.routing.torus;

import dev.earshot.wire.common.Peer;
import dev.earshot.wire.torus.Place;
import dev.earshot.wire.torus.TorusFrame;

/** Refers to a position on any peer. A wave sent there can reach every part of the extent. */
record TorusPositionRef(Peer peer, Extent address, Extent extent) {
  boolean isOn(String peerId) {
    return peer.getId().equals(peerId);
  }

  boolean isSamePosition(TorusPositionRef other) {
    return isOn(other.peer.getId()) && address.equals(other.address);
  }

  /** Begins a frame to this position. */
  TorusFrame.Builder frame() {
    return TorusFrame.newBuilder().setTo(address.digits());
  }

  Place toWire() {
    return Place.newBuilder()
        .setPeer(peer)
        .setAddress(address.digits())
        .setExtent(extent.digits())
        .build();
  }
}
