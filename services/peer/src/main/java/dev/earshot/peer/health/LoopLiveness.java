package dev.earshot.peer.health;

import dev.earshot.peer.loop.Loop;
import io.smallrye.health.api.AsyncHealthCheck;
import io.smallrye.mutiny.Uni;
import jakarta.inject.Singleton;
import java.time.Duration;
import org.eclipse.microprofile.health.HealthCheckResponse;
import org.eclipse.microprofile.health.Liveness;

/** A peer is alive while its loop takes tasks. The patience is for saturated CPUs. */
@Singleton
@Liveness
final class LoopLiveness implements AsyncHealthCheck {
  private static final String NAME = "event loop";
  private static final Duration PATIENCE = Duration.ofSeconds(30);

  private final Loop loop;

  LoopLiveness(Loop loop) {
    this.loop = loop;
  }

  @Override
  public Uni<HealthCheckResponse> call() {
    return Uni.createFrom()
        .item(HealthCheckResponse.up(NAME))
        .emitOn(loop)
        .ifNoItem()
        .after(PATIENCE)
        .recoverWithItem(HealthCheckResponse.down(NAME));
  }
}
