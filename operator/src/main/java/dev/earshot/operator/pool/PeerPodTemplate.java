package dev.earshot.operator.pool;

import static java.util.Objects.requireNonNullElse;

import dev.earshot.operator.kube.OperatorLabels;
import dev.earshot.operator.kube.PodSpecs;
import dev.earshot.operator.resource.PeerPool;
import dev.earshot.operator.resource.PeerPoolSpec;
import io.fabric8.kubernetes.api.model.Affinity;
import io.fabric8.kubernetes.api.model.AffinityBuilder;
import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.ContainerBuilder;
import io.fabric8.kubernetes.api.model.ContainerPortBuilder;
import io.fabric8.kubernetes.api.model.EnvVar;
import io.fabric8.kubernetes.api.model.EnvVarBuilder;
import io.fabric8.kubernetes.api.model.LabelSelector;
import io.fabric8.kubernetes.api.model.LabelSelectorBuilder;
import io.fabric8.kubernetes.api.model.LocalObjectReference;
import io.fabric8.kubernetes.api.model.PodSpec;
import io.fabric8.kubernetes.api.model.PodTemplateSpec;
import io.fabric8.kubernetes.api.model.PodTemplateSpecBuilder;
import io.fabric8.kubernetes.api.model.Quantity;
import io.fabric8.kubernetes.api.model.ResourceRequirements;
import io.fabric8.kubernetes.api.model.ResourceRequirementsBuilder;
import io.fabric8.kubernetes.api.model.TopologySpreadConstraint;
import io.fabric8.kubernetes.api.model.TopologySpreadConstraintBuilder;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Builds the pod template of a pool's peers. */
public final class PeerPodTemplate {
  public static final int PORT = 7400;
  static final int OPAX_PORT = 9870;

  private static final String NODE = "kubernetes.io/hostname";
  private static final String LABELS_VOLUME = "labels";
  private static final String LABELS_FOLDER = "/etc/earshot";
  private static final String OPAX_FOLDER = "/var/run/earshot/opax";

  /** Time for the Service to drop the pod before its port closes. */
  private static final long PRE_STOP_SECONDS = 5;

  /** Covers the pre-stop pause, and more than twice the longest time that a peer takes to drain. */
  private static final long GRACE_SECONDS = 30;

  private final PeerPoolSpec spec;
  private final String pool;
  private final PeerDefaults defaults;

  PeerPodTemplate(PeerPool pool, PeerDefaults defaults) {
    this.spec = pool.getSpec();
    this.pool = pool.getMetadata().getName();
    this.defaults = defaults;
  }

  private static ResourceRequirements defaultResources() {
    return new ResourceRequirementsBuilder()
        .addToRequests("cpu", new Quantity("100m"))
        .addToRequests("memory", new Quantity("448Mi"))
        .addToLimits("memory", new Quantity("768Mi"))
        .build();
  }

  PodTemplateSpec build() {
    PodSpec pod = pod();
    defaults.credentials().addToPeer(pod);
    defaults.opaxCaSecret().ifPresent(secret -> openOpax(pod, secret));
    return new PodTemplateSpecBuilder()
        .withNewMetadata()
        .addToLabels(spec.labels())
        .addToLabels(OperatorLabels.ofPeers(pool))
        .addToAnnotations(spec.podAnnotations())
        .endMetadata()
        .withSpec(pod)
        .build();
  }

  private static void openOpax(PodSpec pod, String caSecret) {
    PodSpecs.mount(pod, PodSpecs.secret("opax", caSecret, "ca.crt"), OPAX_FOLDER);
    var port = new ContainerPortBuilder().withName("opax").withContainerPort(OPAX_PORT);
    pod.getContainers().get(0).getPorts().add(port.withProtocol("TCP").build());
  }

  private List<EnvVar> opaxEnv() {
    return defaults.opaxCaSecret().isEmpty()
        ? List.of()
        : List.of(
            PodSpecs.variable("EARSHOT_OPAX_HOST", "0.0.0.0"),
            PodSpecs.variable("EARSHOT_OPAX_PORT", String.valueOf(OPAX_PORT)),
            PodSpecs.variable("EARSHOT_OPAX_CLIENT_CA_FILE", OPAX_FOLDER + "/ca.crt"));
  }

  private PodSpec pod() {
    return PodSpecs.restricted(container())
        .withTerminationGracePeriodSeconds(GRACE_SECONDS)
        .withImagePullSecrets(pullSecrets())
        .withServiceAccountName(spec.serviceAccountName())
        .withPriorityClassName(spec.priorityClassName())
        .withNodeSelector(spec.nodeSelector())
        .withTolerations(spec.tolerations())
        .withAffinity(affinity())
        .withTopologySpreadConstraints(
            requireNonNullElse(spec.topologySpreadConstraints(), spread()))
        .addNewVolume()
        .withName(LABELS_VOLUME)
        .withNewDownwardAPI()
        .addNewItem()
        .withPath("labels")
        .withNewFieldRef("v1", "metadata.labels")
        .endItem()
        .endDownwardAPI()
        .endVolume()
        .build();
  }

  private Container container() {
    PeerPoolSpec.PullPolicy pullPolicy = spec.imagePullPolicy();
    return new ContainerBuilder()
        .withName("peer")
        .withImage(requireNonNullElse(spec.image(), defaults.image()))
        .withImagePullPolicy(pullPolicy == null ? defaults.pullPolicy() : pullPolicy.name())
        .withEnv(env())
        .withResources(requireNonNullElse(spec.resources(), defaultResources()))
        .addNewPort()
        .withName("grpc")
        .withContainerPort(PORT)
        .withProtocol("TCP")
        .endPort()
        .addNewVolumeMount()
        .withName(LABELS_VOLUME)
        .withMountPath(LABELS_FOLDER)
        .withReadOnly(true)
        .endVolumeMount()
        .withStartupProbe(PodSpecs.healthCheck("/q/health/live", PORT, 2, 150))
        .withLivenessProbe(PodSpecs.healthCheck("/q/health/live", PORT, 10, 6))
        .withReadinessProbe(PodSpecs.healthCheck("/q/health/ready", PORT, 3, 4))
        .withNewLifecycle()
        .withNewPreStop()
        .withNewSleep(PRE_STOP_SECONDS)
        .endPreStop()
        .endLifecycle()
        .build();
  }

  /** Kubernetes expands {@code $(NAME)} only if that variable comes earlier in the list. */
  private List<EnvVar> env() {
    String host = defaults.ipv6() ? "[$(POD_IP)]" : "$(POD_IP)";
    Map<String, EnvVar> byName = new LinkedHashMap<>();
    Stream.of(
            List.of(
                fromPod("POD_IP", "status.podIP"),
                fromPod("EARSHOT_PEER_NAME", "metadata.name"),
                PodSpecs.variable("EARSHOT_HOST", "0.0.0.0"),
                PodSpecs.variable("EARSHOT_PEER_ADDRESS", host + ":" + PORT),
                PodSpecs.variable("EARSHOT_PEER_LABELS_FILE", LABELS_FOLDER + "/labels")),
            defaults.env(),
            opaxEnv())
        .flatMap(List::stream)
        .forEach(variable -> byName.put(variable.getName(), variable));
    for (EnvVar variable : spec.env()) {
      // An overriding variable keeps its position, so later ones can refer to it. If it refers to
      // others itself, it goes last.
      if (requireNonNullElse(variable.getValue(), "").contains("$(")) {
        byName.remove(variable.getName());
      }
      byName.put(variable.getName(), variable);
    }
    return List.copyOf(byName.values());
  }

  private static EnvVar fromPod(String name, String field) {
    return new EnvVarBuilder()
        .withName(name)
        .withNewValueFrom()
        .withNewFieldRef("v1", field)
        .endValueFrom()
        .build();
  }

  private List<LocalObjectReference> pullSecrets() {
    return Stream.concat(
            defaults.pullSecrets().stream().map(LocalObjectReference::new),
            spec.imagePullSecrets().stream())
        .distinct()
        .toList();
  }

  /**
   * Spreads each revision's pods separately. Counting the old pods too would leave the new ones
   * uneven.
   */
  private List<TopologySpreadConstraint> spread() {
    return Stream.of(NODE, "topology.kubernetes.io/zone")
        .map(
            key ->
                new TopologySpreadConstraintBuilder()
                    .withTopologyKey(key)
                    .withMaxSkew(1)
                    .withWhenUnsatisfiable("ScheduleAnyway")
                    .withLabelSelector(peers())
                    .withMatchLabelKeys("pod-template-hash")
                    .build())
        .toList();
  }

  /**
   * A fallback anti-affinity, since the scheduler ignores {@link #spread} on nodes that have no
   * zone, such as kind's.
   */
  private @Nullable Affinity affinity() {
    var affinity = new AffinityBuilder(spec.affinity());
    if (spec.topologySpreadConstraints() != null || affinity.hasPodAntiAffinity()) {
      return spec.affinity();
    }
    return affinity
        .withNewPodAntiAffinity()
        .addNewPreferredDuringSchedulingIgnoredDuringExecution()
        .withWeight(1)
        .withNewPodAffinityTerm()
        .withTopologyKey(NODE)
        .withLabelSelector(peers())
        .endPodAffinityTerm()
        .endPreferredDuringSchedulingIgnoredDuringExecution()
        .endPodAntiAffinity()
        .build();
  }

  private LabelSelector peers() {
    return new LabelSelectorBuilder().withMatchLabels(OperatorLabels.ofPeers(pool)).build();
  }
}
