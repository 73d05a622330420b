package dev.earshot.model.request;

import com.google.protobuf.Duration;
import dev.earshot.model.Refusal;
import dev.earshot.v1.PublishRequest;

/**
 * Whether a publisher waits for its receipt, for how long, and whether the receipt shows the route.
 */
public record WaitOptions(boolean waits, long timeoutMillis, boolean reportsRoute) {
  public static final WaitOptions NONE = new WaitOptions(false, 0, false);

  /** A timeout of zero stands for the default. */
  public static WaitOptions of(boolean wait, Duration timeout) {
    return new WaitOptions(wait, RequestDurations.timeout(timeout), false);
  }

  public static WaitOptions of(PublishRequest request) {
    if (request.getRoute() && !request.getWait()) {
      throw Refusal.invalid("route needs wait: the route comes back with the receipt");
    }
    return new WaitOptions(
        request.getWait(), RequestDurations.timeout(request.getTimeout()), request.getRoute());
  }
}
