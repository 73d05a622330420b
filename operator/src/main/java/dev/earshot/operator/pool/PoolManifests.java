package dev.earshot.operator.pool;

import dev.earshot.operator.kube.OperatorLabels;
import dev.earshot.operator.kube.OwnerReferences;
import dev.earshot.operator.resource.PeerPool;
import dev.earshot.operator.resource.PeerPoolSpec;
import io.fabric8.kubernetes.api.model.LabelSelector;
import io.fabric8.kubernetes.api.model.LabelSelectorBuilder;
import io.fabric8.kubernetes.api.model.ObjectMeta;
import io.fabric8.kubernetes.api.model.Service;
import io.fabric8.kubernetes.api.model.ServiceBuilder;
import io.fabric8.kubernetes.api.model.ServicePort;
import io.fabric8.kubernetes.api.model.ServicePortBuilder;
import io.fabric8.kubernetes.api.model.apps.Deployment;
import io.fabric8.kubernetes.api.model.apps.DeploymentBuilder;
import io.fabric8.kubernetes.api.model.policy.v1.PodDisruptionBudget;
import io.fabric8.kubernetes.api.model.policy.v1.PodDisruptionBudgetBuilder;
import java.util.List;
import java.util.stream.Collectors;

/**
 * Builds the Deployment, Service and disruption budget that a pool should have, each under the
 * pool's name.
 */
record PoolManifests(PeerPool pool, PeerDefaults defaults) {
  Deployment deployment(int replicas) {
    return new DeploymentBuilder()
        .withMetadata(metadata())
        .withNewSpec()
        .withReplicas(replicas)
        .withSelector(ownPods())
        .withRevisionHistoryLimit(3)
        .withNewStrategy()
        .withType("RollingUpdate")
        // A peer drains only once its successor is ready to take its members.
        .withNewRollingUpdate()
        .withNewMaxSurge("25%")
        .withNewMaxUnavailable(0)
        .endRollingUpdate()
        .endStrategy()
        .withTemplate(new PeerPodTemplate(pool, defaults).build())
        .endSpec()
        .build();
  }

  Service service() {
    PeerPoolSpec.Exposure exposure = pool.getSpec().service();
    return new ServiceBuilder()
        .withNewMetadataLike(metadata())
        .withAnnotations(exposure.annotations())
        .endMetadata()
        .withNewSpec()
        .withType(exposure.type().name())
        .withSelector(OperatorLabels.ofPeers(name()))
        .withPorts(ports())
        .endSpec()
        .build();
  }

  private List<ServicePort> ports() {
    boolean tls = defaults.credentials().tlsSecret().isPresent();
    ServicePort grpc = port("grpc", PeerPodTemplate.PORT, tls ? "https" : "kubernetes.io/h2c");
    return defaults.opaxCaSecret().isEmpty()
        ? List.of(grpc)
        : List.of(grpc, port("opax", PeerPodTemplate.OPAX_PORT, "tls"));
  }

  private static ServicePort port(String name, int number, String appProtocol) {
    return new ServicePortBuilder()
        .withName(name)
        .withProtocol("TCP")
        .withAppProtocol(appProtocol)
        .withPort(number)
        .withNewTargetPort(name)
        .build();
  }

  PodDisruptionBudget budget() {
    return new PodDisruptionBudgetBuilder()
        .withMetadata(metadata())
        .withNewSpec()
        .withSelector(ownPods())
        .withNewMaxUnavailable(pool.getSpec().disruptionBudget().maxUnavailable())
        // A peer that cannot start serves nobody, and must not hold up a node's drain.
        .withUnhealthyPodEvictionPolicy("AlwaysAllow")
        .endSpec()
        .build();
  }

  /** {@link #ownPods} as text. */
  String selector() {
    return OperatorLabels.ofPeers(name()).entrySet().stream()
        .map(label -> label.getKey() + "=" + label.getValue())
        .collect(Collectors.joining(",", "", ",!" + OperatorLabels.REPLAY));
  }

  String address() {
    return name() + "." + pool.getMetadata().getNamespace() + ".svc:" + PeerPodTemplate.PORT;
  }

  /**
   * Leaves out a replay's pods, since a disruption budget cannot count pods whose owner has no
   * scale subresource.
   */
  private LabelSelector ownPods() {
    return new LabelSelectorBuilder()
        .withMatchLabels(OperatorLabels.ofPeers(name()))
        .addNewMatchExpression()
        .withKey(OperatorLabels.REPLAY)
        .withOperator("DoesNotExist")
        .endMatchExpression()
        .build();
  }

  private ObjectMeta metadata() {
    return OwnerReferences.child(pool, name(), OperatorLabels.ofPeers(name()));
  }

  private String name() {
    return pool.getMetadata().getName();
  }
}
