package dev.earshot.operator.resource;

import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.kubernetes.model.annotation.LabelSelector;
import io.fabric8.kubernetes.model.annotation.StatusReplicas;
import org.jspecify.annotations.Nullable;

/** How a pool is doing. */
public final class PeerPoolStatus extends ResourceStatus {
  @JsonPropertyDescription("How many peers the spec, autoscaling or a replay asks for.")
  public int desiredReplicas;

  @JsonPropertyDescription("The pods that exist, apart from a replay's.")
  @StatusReplicas
  public int replicas;

  @JsonPropertyDescription("Those of them that are ready.")
  public int readyReplicas;

  @JsonPropertyDescription("Those of them that have the present spec.")
  public int updatedReplicas;

  @JsonPropertyDescription("Selects those pods, for the scale subresource.")
  @LabelSelector
  public @Nullable String selector;

  @JsonPropertyDescription("The HOST:PORT that clients in the cluster connect to.")
  public @Nullable String address;

  @JsonPropertyDescription("With autoscaling: the members that the peers last reported.")
  public @Nullable Long members;

  @JsonPropertyDescription("The ChurnReplay that holds the pool's size and pods as they are.")
  public @Nullable String heldBy;
}
