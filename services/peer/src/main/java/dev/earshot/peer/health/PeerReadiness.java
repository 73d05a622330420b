package dev.earshot.peer.health;

import grpc.health.v1.HealthOuterClass.HealthCheckResponse.ServingStatus;
import io.quarkus.grpc.runtime.health.GrpcHealthStorage;
import jakarta.inject.Singleton;
import org.eclipse.microprofile.health.HealthCheck;
import org.eclipse.microprofile.health.HealthCheckResponse;
import org.eclipse.microprofile.health.Readiness;

/**
 * A peer is ready from when it has joined {@code default} until it drains. The supporting services
 * do not count, since it works without them.
 */
@Singleton
@Readiness
public final class PeerReadiness implements HealthCheck {
  private enum State {
    JOINING,
    JOINED,
    DRAINING
  }

  private final GrpcHealthStorage grpcHealth;
  private volatile State state = State.JOINING;

  PeerReadiness(GrpcHealthStorage grpcHealth) {
    this.grpcHealth = grpcHealth;
  }

  public void joining() {
    enter(State.JOINING);
  }

  public void joined() {
    if (state == State.JOINING) {
      enter(State.JOINED);
    }
  }

  public void draining() {
    enter(State.DRAINING);
  }

  private void enter(State next) {
    state = next;
    ServingStatus status = next == State.JOINED ? ServingStatus.SERVING : ServingStatus.NOT_SERVING;
    grpcHealth.getStatuses().keySet().forEach(service -> grpcHealth.setStatus(service, status));
  }

  @Override
  public HealthCheckResponse call() {
    State now = state;
    return HealthCheckResponse.named("default space")
        .status(now == State.JOINED)
        .withData("state", now.name())
        .build();
  }
}
