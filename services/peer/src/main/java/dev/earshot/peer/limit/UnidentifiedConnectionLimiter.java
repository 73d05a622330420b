package dev.earshot.peer.limit;

import dev.earshot.runtime.limit.LimitWithMetrics;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;

/**
 * Bounds the connections that are not yet known to be a client's or a peer's. A new one is always
 * accepted, since it may be a peer or a probe. To make room, the address with the most connections
 * loses its oldest.
 */
final class UnidentifiedConnectionLimiter<C> {
  private final LimitWithMetrics capacity;
  private final Consumer<C> close;
  private final Map<String, Set<C>> byAddress = new HashMap<>();
  private final AtomicInteger size = new AtomicInteger();

  UnidentifiedConnectionLimiter(LimitWithMetrics capacity, Consumer<C> close) {
    this.capacity = capacity;
    this.close = close;
    capacity.registerUsage(size::get);
  }

  void add(String address, C connection) {
    if (size.get() >= capacity.max()) {
      var busiest =
          Collections.max(
              byAddress.entrySet(), Comparator.comparingInt(entry -> entry.getValue().size()));
      C oldest = busiest.getValue().iterator().next();
      remove(busiest.getKey(), oldest);
      capacity.countRefused(1);
      close.accept(oldest);
    }
    if (byAddress.computeIfAbsent(address, first -> new LinkedHashSet<>()).add(connection)) {
      size.incrementAndGet();
    }
  }

  void remove(String address, C connection) {
    Set<C> connections = byAddress.get(address);
    if (connections != null && connections.remove(connection)) {
      size.decrementAndGet();
      if (connections.isEmpty()) {
        byAddress.remove(address);
      }
    }
  }
}
