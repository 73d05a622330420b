package dev.earshot.operator.resource;

import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Default;
import io.fabric8.generator.annotation.Max;
import io.fabric8.generator.annotation.Min;
import io.fabric8.generator.annotation.Required;
import io.fabric8.generator.annotation.Size;
import io.fabric8.generator.annotation.ValidationRule;
import org.jspecify.annotations.Nullable;

/** What to replay, where, and under how much traffic. */
@ValidationRule(
    value = "self == oldSelf",
    message = "a replay runs once and cannot be changed; delete it and create another")
@ValidationRule(
    value = "!has(self.steadyPods) || self.steadyPods < self.maxPods",
    message = "maxPods must be more than steadyPods, to leave room for the trace's peers")
public record ChurnReplaySpec(
    @JsonPropertyDescription("The PeerPool to replay against.")
        @Required
        @Size(max = 63)
        @ValidationRule(value = NAME_RULE, message = "must be the name of a PeerPool")
        String pool,
    @JsonPropertyDescription("When peers join, leave and crash.") @Required Trace trace,
    @JsonPropertyDescription("How many times faster than the trace's own time to go.")
        @Default("1")
        // The API server rounds a minimum down when the value is an integer, and would admit 0.
        @ValidationRule(value = "self >= 0.001", message = "must be at least 0.001")
        @Max(1_000_000_000)
        double speed,
    @JsonPropertyDescription("The longest pause between two events, after speed is applied.")
        @Default("30s")
        @Size(max = DurationFormat.MAX_LENGTH)
        @ValidationRule(value = DurationFormat.RULE, message = DurationFormat.MESSAGE)
        String maxIdle,
    @JsonPropertyDescription("The most peer pods in the pool. A larger trace is scaled down.")
        @Default("8")
        @Min(3)
        @Max(200)
        int maxPods,
    @JsonPropertyDescription("The peers that stay up. By default the pool's size, and at least 2.")
        @Min(2)
        @Max(199)
        @Nullable Integer steadyPods,
    @JsonPropertyDescription("The replay fails if it has not reached the trace's end by then.")
        @Default("1h")
        @Size(max = DurationFormat.MAX_LENGTH)
        @ValidationRule(value = DurationFormat.RULE, message = DurationFormat.MESSAGE)
        String timeout,
    @JsonPropertyDescription("The replay fails if it waits this long for pods to start or stop.")
        @Default("5m")
        @Size(max = DurationFormat.MAX_LENGTH)
        @ValidationRule(value = DurationFormat.RULE, message = DurationFormat.MESSAGE)
        String podTimeout,
    @JsonPropertyDescription("The numbered traffic.") @Default("{}") Traffic probe) {
  private static final String NAME_RULE = "self.matches('^[a-z0-9]([-.a-z0-9]*[a-z0-9])?$')";

  /** Where the trace comes from. */
  @ValidationRule(
      value = "[has(self.inline), has(self.configMap), has(self.seeded)].exists_one(set, set)",
      message = "give exactly one of inline, configMap and seeded")
  public record Trace(
      @JsonPropertyDescription("CSV rows of time,event,peer.") @Size(min = 1, max = 200_000)
          @Nullable String inline,
      @JsonPropertyDescription("The same CSV, in a ConfigMap.") @Nullable ConfigMapKey configMap,
      @JsonPropertyDescription("A generated trace.") @Nullable Seeded seeded,
      @JsonPropertyDescription("Starts at this time of the trace, with the peers that are up then.")
          @Size(max = DurationFormat.MAX_LENGTH)
          @ValidationRule(value = DurationFormat.RULE, message = DurationFormat.MESSAGE)
          @Nullable String from,
      @JsonPropertyDescription("Leaves out the events after this time of the trace.")
          @Size(max = DurationFormat.MAX_LENGTH)
          @ValidationRule(value = DurationFormat.RULE, message = DurationFormat.MESSAGE)
          @Nullable String until) {}

  /** A key of a ConfigMap in the replay's namespace. */
  public record ConfigMapKey(
      @JsonPropertyDescription("The ConfigMap, in the replay's namespace.")
          @Required
          @Size(max = 253)
          @ValidationRule(value = NAME_RULE, message = "must be the name of a ConfigMap")
          String name,
      @JsonPropertyDescription("The key that holds the trace.") @Required @Size(min = 1, max = 253)
          String key) {}

  /** The settings of a generated trace. */
  public record Seeded(
      @JsonPropertyDescription("The same seed gives the same trace.")
          @Required
          @Min(0)
          @Max(Integer.MAX_VALUE)
          int seed,
      @JsonPropertyDescription("The peers that come and go. All join at the start.")
          @Default("4")
          @Min(1)
          @Max(1_000)
          int peers,
      @JsonPropertyDescription("The events after that.") @Default("20") @Min(1) @Max(10_000)
          int events,
      @JsonPropertyDescription("The mean time between events.")
          @Default("10s")
          @Size(max = DurationFormat.MAX_LENGTH)
          @ValidationRule(value = DurationFormat.RULE, message = DurationFormat.MESSAGE)
          String meanInterval,
      @JsonPropertyDescription("The chance that a departure is a crash rather than a leave.")
          @Default("50")
          @Min(0)
          @Max(100)
          int crashPercent) {}

  /** The probe's settings. */
  public record Traffic(
      @JsonPropertyDescription("Live messages a second, and as many retained ones.")
          @Default("10")
          @Min(1)
          @Max(1_000)
          int rate,
      @JsonPropertyDescription("The space that carries them. The pool's peers must be in it.")
          @Default("default")
          @Size(max = 1_024)
          @ValidationRule(
              value = "self.matches('^[a-z0-9-]+$')",
              message = "must be the name of a space")
          String space,
      @JsonPropertyDescription("How long a message may still take at the end before it is lost.")
          @Default("60s")
          @Size(max = DurationFormat.MAX_LENGTH)
          @ValidationRule(value = DurationFormat.RULE, message = DurationFormat.MESSAGE)
          String settle) {}
}
