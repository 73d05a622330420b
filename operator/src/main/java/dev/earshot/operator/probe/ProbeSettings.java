package dev.earshot.operator.probe;

import java.time.Duration;

/**
 * What a probe is started with.
 *
 * @param run tells this replay's traffic and instructions from any other's
 * @param rate messages a second, of each kind
 * @param roamers how many subscribers follow the trace's peers: as many as can be up at once
 * @param lifetimeMillis after which the probe finishes even if nobody tells it to
 */
public record ProbeSettings(
    String run, String space, int rate, int roamers, long lifetimeMillis, long settleMillis) {
  /** The environment variable that holds the settings as JSON, and makes a process a probe. */
  public static final String VARIABLE = "EARSHOT_PROBE";

  public static final int PORT = 7394;

  /** The HTTP path at which the probe of a run takes its instructions. */
  public static String path(String run) {
    return "/probe/" + run;
  }

  /** Long enough that no message can expire before it has been judged. */
  Duration retention() {
    return Duration.ofMillis(lifetimeMillis + settleMillis).plusMinutes(10);
  }
}
