package dev.earshot.operator.resource;

import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Default;
import io.fabric8.generator.annotation.Max;
import io.fabric8.generator.annotation.Min;
import io.fabric8.generator.annotation.Required;
import io.fabric8.generator.annotation.Size;
import io.fabric8.generator.annotation.ValidationRule;
import io.fabric8.kubernetes.api.model.Affinity;
import io.fabric8.kubernetes.api.model.EnvVar;
import io.fabric8.kubernetes.api.model.LocalObjectReference;
import io.fabric8.kubernetes.api.model.ResourceRequirements;
import io.fabric8.kubernetes.api.model.Toleration;
import io.fabric8.kubernetes.api.model.TopologySpreadConstraint;
import io.fabric8.kubernetes.model.annotation.SpecReplicas;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What a user asks of a pool. */
public record PeerPoolSpec(
    @JsonPropertyDescription("How many peers to run. Ignored while autoscaling is set.")
        @SpecReplicas
        @Default("3")
        @Min(0)
        @Max(MAX_REPLICAS)
        int replicas,
    @JsonPropertyDescription("Sizes the pool by the members that its peers hold.")
        @Nullable Autoscaling autoscaling,
    @JsonPropertyDescription("The pods' labels, which a space's peers audience selects by.")
        @Default("{}")
        @ValidationRule(
            value =
                "!['app.kubernetes.io/name', 'app.kubernetes.io/component', 'earshot.dev/pool',"
                    + " 'earshot.dev/replay', 'pod-template-hash'].exists(key, key in self)",
            message =
                "app.kubernetes.io/name, app.kubernetes.io/component, earshot.dev/pool,"
                    + " earshot.dev/replay and pod-template-hash are set by the operator")
        Map<String, String> labels,
    @JsonPropertyDescription("The peer's image. By default, the one installed with the operator.")
        @Size(min = 1)
        @Nullable String image,
    @JsonPropertyDescription("By default, the policy installed with the operator.")
        @Nullable PullPolicy imagePullPolicy,
    @JsonPropertyDescription("Used besides those installed with the operator.") @Default("[]")
        List<LocalObjectReference> imagePullSecrets,
    @JsonPropertyDescription("Replaces the default requests and limits as a whole.")
        @Nullable ResourceRequirements resources,
    @JsonPropertyDescription("The peer's environment. A variable replaces the operator's own.")
        @Default("[]")
        @Size(max = 256)
        @ValidationRule(
            value = "self.all(e, has(e.name) && !(e.name in ['EARSHOT_HOST', 'EARSHOT_PORT']))",
            message =
                "each variable needs a name, and EARSHOT_HOST and EARSHOT_PORT cannot change,"
                    + " as the Service and the probes rely on them")
        List<EnvVar> env,
    @JsonPropertyDescription("The pods' annotations.") @Default("{}")
        Map<String, String> podAnnotations,
    @JsonPropertyDescription("As in a pod.") @Default("{}") Map<String, String> nodeSelector,
    @JsonPropertyDescription("As in a pod.") @Default("[]") List<Toleration> tolerations,
    @JsonPropertyDescription("As in a pod.") @Nullable Affinity affinity,
    @JsonPropertyDescription("Replaces the default, a preference for distinct nodes and zones.")
        @Nullable List<TopologySpreadConstraint> topologySpreadConstraints,
    @JsonPropertyDescription("As in a pod.") @Nullable String priorityClassName,
    @JsonPropertyDescription(
            "As in a pod. Its token is mounted only if peers need it to fetch the keys that sign service-account tokens.")
        @Nullable String serviceAccountName,
    @JsonPropertyDescription("The PodDisruptionBudget, which has the pool's name.") @Default("{}")
        Budget disruptionBudget,
    @JsonPropertyDescription("The Service, which has the pool's name.") @Default("{}")
        Exposure service) {
  private static final int MAX_REPLICAS = 10_000;

  /** Scaling by members. */
  @ValidationRule(
      value = "self.minReplicas <= self.maxReplicas",
      message = "minReplicas cannot be more than maxReplicas")
  public record Autoscaling(
      @JsonPropertyDescription("The fewest peers.") @Default("1") @Min(1) @Max(MAX_REPLICAS)
          int minReplicas,
      @JsonPropertyDescription("The most peers.") @Required @Min(1) @Max(MAX_REPLICAS)
          int maxReplicas,
      @JsonPropertyDescription("The subscriptions and advertisements that one peer should hold.")
          @Required
          @Min(1)
          @Max(10_000_000)
          int membersPerPeer,
      @JsonPropertyDescription("How long fewer peers must have sufficed before the pool shrinks.")
          @Default("5m")
          @Size(max = DurationFormat.MAX_LENGTH)
          @ValidationRule(value = DurationFormat.RULE, message = DurationFormat.MESSAGE)
          String scaleDownAfter) {}

  /** The limit on evictions. */
  public record Budget(
      @JsonPropertyDescription("How many peers evictions may take at once.")
          @Default("1")
          @Min(0)
          @Max(MAX_REPLICAS)
          int maxUnavailable) {}

  /** How clients reach the pool. */
  public record Exposure(
      @JsonPropertyDescription("A name that clients use from outside must be in the certificate.")
          @Default("\"ClusterIP\"")
          ServiceType type,
      @JsonPropertyDescription("The Service's annotations.") @Default("{}")
          Map<String, String> annotations) {}

  /** Spelled as in Kubernetes. */
  public enum ServiceType {
    ClusterIP,
    NodePort,
    LoadBalancer
  }

  /** Spelled as in Kubernetes. */
  public enum PullPolicy {
    Always,
    IfNotPresent,
    Never
  }
}
