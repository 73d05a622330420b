package dev.earshot.peer.health;

import dev.earshot.runtime.loop.PeerEventLoop;
import io.smallrye.health.api.AsyncHealthCheck;
import io.smallrye.mutiny.Uni;
import jakarta.inject.Singleton;
import java.time.Duration;
import org.eclipse.microprofile.health.HealthCheckResponse;
import org.eclipse.microprofile.health.Liveness;

/**
 * Reports the peer alive while its event loop runs tasks. The timeout is long, to allow for
 * saturated CPUs.
 */
@Singleton
@Liveness
final class EventLoopLiveness implements AsyncHealthCheck {
  private static final String NAME = "event loop";
  private static final Duration TIMEOUT = Duration.ofSeconds(30);

  private final PeerEventLoop loop;

  EventLoopLiveness(PeerEventLoop loop) {
    this.loop = loop;
  }

  @Override
  public Uni<HealthCheckResponse> call() {
    return Uni.createFrom()
        .item(HealthCheckResponse.up(NAME))
        .emitOn(loop)
        .ifNoItem()
        .after(TIMEOUT)
        .recoverWithItem(HealthCheckResponse.down(NAME));
  }
}
