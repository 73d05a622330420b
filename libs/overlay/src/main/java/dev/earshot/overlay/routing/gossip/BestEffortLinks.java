package dev.earshot.overlay.routing.gossip;

import dev.earshot.wire.common.Peer;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * A set of linked peers on which no delivery depends. A peer whose link stays down for a few ticks
 * is dropped, and no repair follows.
 */
final class BestEffortLinks {
  private static final int MAX_DOWN_TICKS = 3;

  private static final class Contact {
    final Peer peer;
    int downTicks;

    Contact(Peer peer) {
      this.peer = peer;
    }
  }

  private final RefCountedLinks links;
  private final Map<String, Contact> byId = new LinkedHashMap<>();

  BestEffortLinks(RefCountedLinks links) {
    this.links = links;
  }

  int size() {
    return byId.size();
  }

  boolean contains(String peerId) {
    return byId.containsKey(peerId);
  }

  List<Peer> all() {
    return byId.values().stream().map(contact -> contact.peer).toList();
  }

  List<Peer> up() {
    return byId.values().stream().map(contact -> contact.peer).filter(links::isUp).toList();
  }

  void add(Peer peer) {
    if (byId.putIfAbsent(peer.getId(), new Contact(peer)) == null) {
      links.hold(peer);
    }
  }

  void remove(String peerId) {
    Contact contact = byId.remove(peerId);
    if (contact != null) {
      links.release(contact.peer);
    }
  }

  void clear() {
    List.copyOf(byId.keySet()).forEach(this::remove);
  }

  void tick() {
    for (Contact contact : List.copyOf(byId.values())) {
      contact.downTicks = links.isUp(contact.peer) ? 0 : contact.downTicks + 1;
      if (contact.downTicks > MAX_DOWN_TICKS) {
        remove(contact.peer.getId());
      }
    }
  }
}
