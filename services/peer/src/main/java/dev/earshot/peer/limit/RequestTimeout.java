package dev.earshot.peer.limit;

import dev.earshot.model.Refusal;
import dev.earshot.overlay.host.Scheduler;
import dev.earshot.runtime.loop.PeerEventLoop;
import io.quarkus.runtime.configuration.ConfigurationException;
import jakarta.inject.Singleton;
import java.util.function.Consumer;

/**
 * Limits how long a request may take to arrive, so that a stalled client cannot hold on to its
 * memory.
 */
@Singleton
public final class RequestTimeout {
  private final PeerEventLoop loop;
  private final long millis;

  RequestTimeout(LimitsConfig limits, PeerEventLoop loop) {
    this.loop = loop;
    millis = limits.requestTimeout().toMillis();
    if (millis < 1) {
      throw new ConfigurationException("earshot.limits.request-timeout must be 1ms or more");
    }
  }

  /** Calls {@code late} unless the result is cancelled in time. The request may be sent again. */
  public Scheduler.Timer start(Consumer<Refusal> late) {
    return loop.schedule(
        millis,
        () ->
            late.accept(
                Refusal.unavailable(
                    "the request did not arrive within %s ms (earshot.limits.request-timeout)"
                        .formatted(millis))));
  }
}
