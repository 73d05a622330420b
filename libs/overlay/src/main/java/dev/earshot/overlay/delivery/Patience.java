package dev.earshot.overlay.delivery;

import com.google.protobuf.Duration;
import dev.earshot.overlay.input.Refusal;
import dev.earshot.v1.PublishRequest;

/** Whether a publisher waits for its receipt, for how long, and whether that shows the route. */
public record Patience(boolean waits, long timeoutMillis, boolean reportsRoute) {
  public static final Patience NONE = new Patience(false, 0, false);

  /** A timeout of zero stands for the default. */
  public static Patience of(boolean wait, Duration timeout) {
    return new Patience(wait, Durations.timeout(timeout), false);
  }

  public static Patience of(PublishRequest request) {
    if (request.getRoute() && !request.getWait()) {
      throw Refusal.invalid("route needs wait: the route comes back with the receipt");
    }
    return new Patience(
        request.getWait(), Durations.timeout(request.getTimeout()), request.getRoute());
  }
}
