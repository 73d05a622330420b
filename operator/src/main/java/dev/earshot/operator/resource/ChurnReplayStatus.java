package dev.earshot.operator.resource;

import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import java.time.Instant;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** All that the operator knows of a replay, so that another can take over at any moment. */
public final class ChurnReplayStatus extends ResourceStatus {
  @JsonPropertyDescription("Succeeded and Failed are final, and mean that the pool is restored.")
  public Phase phase = Phase.Pending;

  @JsonPropertyDescription("What a running replay is doing.")
  public @Nullable Stage stage;

  @JsonPropertyDescription("When the replay took hold of the pool.")
  public @Nullable String startTime;

  @JsonPropertyDescription("When the next step is due, or since when the stage has waited.")
  public @Nullable String dueTime;

  @JsonPropertyDescription("When the pool was restored.")
  public @Nullable String completionTime;

  @JsonPropertyDescription("How many of the pool's own peers stay up.")
  public int steadyPods;

  @JsonPropertyDescription("Those pods, each with its restart count at the start.")
  public Map<String, Integer> steadyPeers = Map.of();

  @JsonPropertyDescription("A digest of the schedule, which must not change during the replay.")
  public @Nullable String scheduleDigest;

  @JsonPropertyDescription("How far the trace has been replayed.")
  public @Nullable Progress progress;

  @JsonPropertyDescription("What stopped the replay before it could be judged in full.")
  public @Nullable Failure failure;

  @JsonPropertyDescription("What the probe counted. Absent if it never finished.")
  public @Nullable ChurnReplayVerdict verdict;

  public void enter(Stage next, Instant now) {
    stage = next;
    dueTime = now.toString();
  }

  /** Spelled as in Kubernetes. */
  public enum Phase {
    Pending,
    Running,
    Succeeded,
    Failed
  }

  /** In the order in which they come. */
  public enum Stage {
    Preparing,
    Replaying,
    Settling,
    Restoring
  }

  /** The events so far, of the trace as it was scaled. */
  public record Progress(
      @JsonPropertyDescription("The events replayed.") int step,
      @JsonPropertyDescription("The events in all, after scaling.") int steps,
      @JsonPropertyDescription("The pods started.") int joins,
      @JsonPropertyDescription("The pods drained.") int leaves,
      @JsonPropertyDescription("The pods killed.") int crashes,
      @JsonPropertyDescription("How far waiting for pods has put the schedule back.")
          long slipMillis) {}

  /** A reason of the Ready condition, kept until the pool is restored. */
  public record Failure(String reason, String message) {}
}
