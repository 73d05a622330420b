package dev.earshot.peer.limit;

import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;

/**
 * The connections that nobody has yet answered for. A newcomer always gets in, since it may be a
 * peer or a probe. The address that has the most loses its oldest to make room.
 */
final class Lobby<C> {
  private final Ceiling capacity;
  private final Consumer<C> close;
  private final Map<String, Set<C>> byAddress = new HashMap<>();
  private final AtomicInteger size = new AtomicInteger();

  Lobby(Ceiling capacity, Consumer<C> close) {
    this.capacity = capacity;
    this.close = close;
    capacity.showUse(size::get);
  }

  void enter(String address, C connection) {
    if (size.get() >= capacity.max()) {
      var crowd =
          Collections.max(
              byAddress.entrySet(), Comparator.comparingInt(entry -> entry.getValue().size()));
      C oldest = crowd.getValue().iterator().next();
      leave(crowd.getKey(), oldest);
      capacity.countRefused(1);
      close.accept(oldest);
    }
    if (byAddress.computeIfAbsent(address, first -> new LinkedHashSet<>()).add(connection)) {
      size.incrementAndGet();
    }
  }

  void leave(String address, C connection) {
    Set<C> connections = byAddress.get(address);
    if (connections != null && connections.remove(connection)) {
      size.decrementAndGet();
      if (connections.isEmpty()) {
        byAddress.remove(address);
      }
    }
  }
}
