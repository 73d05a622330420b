package dev.earshot.runtime.link;

import dev.earshot.rpc.tls.ThrottledFailureLog;
import dev.earshot.wire.common.Peer;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;

/** Counts links that open, break or overflow, and tells the {@link LinkListener} of failures. */
public final class LinkEventReporter {
  private final LinkListener listener;
  private final Counter opened;
  private final Counter resets;
  private final Counter dropped;
  private final ThrottledFailureLog tlsFailures;

  public LinkEventReporter(LinkListener listener, MeterRegistry registry) {
    this.listener = listener;
    opened = counter(registry, "opened", "Streams opened to other peers");
    resets = counter(registry, "reset", "Links that broke, overflowed or could not be opened");
    dropped = counter(registry, "dropped.frames", "Frames dropped from a link's full queue");
    tlsFailures =
        new ThrottledFailureLog(
            counter(registry, "tls.failures", "Dials of a peer that failed in TLS"));
  }

  private static Counter counter(MeterRegistry registry, String name, String description) {
    return Counter.builder("earshot.link." + name).description(description).register(registry);
  }

  void opened() {
    opened.increment();
  }

  void dropped(int frames) {
    dropped.increment(frames);
  }

  void reset(Peer peer) {
    resets.increment();
    listener.linkReset(peer.getId());
  }

  void failedTls(Peer peer, String why) {
    tlsFailures.add("No link to %s at %s: %s".formatted(peer.getName(), peer.getAddress(), why));
  }

  void gone(Peer peer) {
    listener.peerGone(peer.getId());
  }
}
