package dev.earshot.overlay.host;

import dev.earshot.wire.common.Peer;
import java.util.random.RandomGenerator;

/** Everything outside a node. */
public record Host(
    Peer self,
    Scheduler scheduler,
    RandomGenerator random,
    Transport transport,
    BootstrapDirectory bootstrap,
    SyncCache cache,
    Meter meter,
    Tracer tracer) {
  /** A host that traces nothing. */
  public Host(
      Peer self,
      Scheduler scheduler,
      RandomGenerator random,
      Transport transport,
      BootstrapDirectory bootstrap,
      SyncCache cache,
      Meter meter) {
    this(self, scheduler, random, transport, bootstrap, cache, meter, Tracer.NONE);
  }
}
