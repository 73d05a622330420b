package dev.earshot.operator.resource;

import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.kubernetes.api.model.Condition;
import java.util.List;
import java.util.Optional;

/** What the status of every kind has. A reconcile fills a status in as it goes. */
public abstract class ResourceStatus {
  static final String READY_PATH = ".status.conditions[?(@.type==\"Ready\")]";

  @JsonPropertyDescription("The generation of the spec that this status describes.")
  public long observedGeneration;

  @JsonPropertyDescription("The one condition, Ready.")
  public List<Condition> conditions = List.of();

  public Optional<Condition> readyCondition() {
    return conditions.stream().filter(condition -> "Ready".equals(condition.getType())).findFirst();
  }

  /** Whether the resource was found ready with the spec of this generation. */
  public boolean isReadyAt(long generation) {
    return observedGeneration == generation
        && readyCondition().filter(ready -> "True".equals(ready.getStatus())).isPresent();
  }
}
