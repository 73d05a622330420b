package dev.earshot.overlay.routing.multiring;

import static java.util.Objects.requireNonNullElse;

import dev.earshot.overlay.routing.steering.RoutingStructureContext;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.multiring.Ping;
import dev.earshot.wire.multiring.RingFrame;
import org.jspecify.annotations.Nullable;

/**
 * Detects congestion on the link to one neighbour, by timing pings that are sent along with waves.
 */
final class CongestionDetector {
  private static final long PING_MILLIS = 500;

  /** A round trip is late if it takes this much longer than the link's best. */
  private static final long LATE_MILLIS = 200;

  final Peer neighbour;
  private final RoutingStructureContext context;
  private final Throttle pings;
  private long bestMillis = LATE_MILLIS;
  private boolean lastWasLate;
  private @Nullable Long unansweredSince;

  CongestionDetector(RoutingStructureContext context, Peer neighbour) {
    this.context = context;
    this.neighbour = neighbour;
    this.pings = new Throttle(context.scheduler(), PING_MILLIS);
  }

  void onWave() {
    if (pings.isDue()) {
      long now = context.scheduler().now();
      unansweredSince = requireNonNullElse(unansweredSince, now);
      context.hint(
          neighbour, RingFrame.newBuilder().setPing(Ping.newBuilder().setSentAt(now)).build());
    }
  }

  void onEcho(Ping echo) {
    lastWasLate = isLate(echo.getSentAt());
    bestMillis = Math.min(bestMillis, context.scheduler().now() - echo.getSentAt());
    unansweredSince = null;
  }

  boolean isCongested() {
    return lastWasLate || (unansweredSince != null && isLate(unansweredSince));
  }

  private boolean isLate(long sentAt) {
    return context.scheduler().now() - sentAt > bestMillis + LATE_MILLIS;
  }
}
