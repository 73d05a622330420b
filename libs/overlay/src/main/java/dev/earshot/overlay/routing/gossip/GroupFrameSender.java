package dev.earshot.overlay.routing.gossip;

import dev.earshot.overlay.routing.steering.RoutingStructureContext;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.gossip.Disown;
import dev.earshot.wire.gossip.GossipFrame;
import dev.earshot.wire.gossip.GroupFrame;
import dev.earshot.wire.gossip.Part;
import dev.earshot.wire.gossip.Quit;
import dev.earshot.wire.gossip.Seek;

/** Builds and sends the control messages and hints that concern one topic's group. */
record GroupFrameSender(RoutingStructureContext context, String topic) {

  void send(Peer to, GroupFrame.Builder message) {
    context.send(to, wrap(message));
  }

  void hint(Peer to, GroupFrame.Builder hint) {
    context.hint(to, wrap(hint));
  }

  void quit(Peer parent) {
    send(parent, GroupFrame.newBuilder().setQuit(Quit.getDefaultInstance()));
  }

  void disown(Peer child) {
    send(child, GroupFrame.newBuilder().setDisown(Disown.getDefaultInstance()));
  }

  /** Asks a peer to stop sending this group's waves here. */
  void part(Peer from) {
    hint(from, GroupFrame.newBuilder().setPart(Part.getDefaultInstance()));
  }

  /** Starts a search for random members, which answer this peer. */
  void seek(Peer through, Seek.Builder seek) {
    pass(through, seek.setSeeker(context.self()));
  }

  void pass(Peer to, Seek.Builder seek) {
    hint(to, GroupFrame.newBuilder().setSeek(seek));
  }

  private GossipFrame wrap(GroupFrame.Builder frame) {
    return GossipFrame.newBuilder().setGroup(frame.setTopic(topic)).build();
  }
}
