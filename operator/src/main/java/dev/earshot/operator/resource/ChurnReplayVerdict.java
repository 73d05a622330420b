package dev.earshot.operator.resource;

import com.fasterxml.jackson.annotation.JsonPropertyDescription;

/** What a replay's probe counted. */
public record ChurnReplayVerdict(
    @JsonPropertyDescription("The deliveries that the promises require.") long expected,
    @JsonPropertyDescription("Those of them that did not happen.") long lost,
    @JsonPropertyDescription("Deliveries of a message that the subscription already had.")
        long duplicates,
    @JsonPropertyDescription("Deliveries that came after a later one of the same publisher.")
        long reordered,
    @JsonPropertyDescription("Live deliveries missed, but not promised: a steady peer was cut off.")
        long excused,
    @JsonPropertyDescription("Gap events, apart from the one that follows each resume.") long gaps,
    @JsonPropertyDescription("Times that a subscriber resumed from its cursor.") long resumes,
    @JsonPropertyDescription("The live messages.") TrafficStats live,
    @JsonPropertyDescription("The retained messages.") TrafficStats retained,
    @JsonPropertyDescription("For each burst of departures, the longest wait for a full receipt.")
        Percentiles repair) {

  /** The messages of one kind. */
  public record TrafficStats(
      @JsonPropertyDescription("Publishes that succeeded.") long acknowledged,
      @JsonPropertyDescription("Publishes that failed, of which nothing is expected.")
          long unacknowledged,
      @JsonPropertyDescription("The longest time in which no publish succeeded.")
          long longestStallMillis,
      @JsonPropertyDescription("From publish to delivery.") Percentiles latency) {}

  /** A distribution of times. */
  public record Percentiles(double p50Millis, double p99Millis, double maxMillis) {}
}
