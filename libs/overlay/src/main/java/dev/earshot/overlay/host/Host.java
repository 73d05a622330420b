package dev.earshot.overlay.host;

import dev.earshot.wire.common.Peer;
import java.util.random.RandomGenerator;

/**
 * Everything that a node needs from the process that runs it: identity, time, randomness, the
 * network, the services and telemetry. A real peer and the simulator each supply their own.
 */
public record Host(
    Peer self,
    Scheduler scheduler,
    RandomGenerator random,
    Transport transport,
    BootstrapDirectory bootstrap,
    SyncCache cache,
    MetricsRecorder meter,
    Tracer tracer) {
  /** A host that traces nothing. */
  public Host(
      Peer self,
      Scheduler scheduler,
      RandomGenerator random,
      Transport transport,
      BootstrapDirectory bootstrap,
      SyncCache cache,
      MetricsRecorder meter) {
    this(self, scheduler, random, transport, bootstrap, cache, meter, Tracer.NONE);
  }
}
