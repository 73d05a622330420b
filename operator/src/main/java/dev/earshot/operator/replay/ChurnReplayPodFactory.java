package dev.earshot.operator.replay;

import dev.earshot.operator.kube.OperatorLabels;
import dev.earshot.operator.kube.OwnerReferences;
import dev.earshot.operator.kube.PodSpecs;
import dev.earshot.operator.probe.ProbeSettings;
import dev.earshot.operator.resource.ChurnReplay;
import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.ContainerBuilder;
import io.fabric8.kubernetes.api.model.EnvVar;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.PodBuilder;
import io.fabric8.kubernetes.api.model.PodSpec;
import io.fabric8.kubernetes.api.model.PodTemplateSpec;
import io.fabric8.kubernetes.api.model.Quantity;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Builds and names a replay's pods: the trace's peers and the probe. */
record ChurnReplayPodFactory(ChurnReplay replay) {
  private static final String JAVA_OPTIONS = "JAVA_TOOL_OPTIONS";

  String peerName(int number) {
    return name() + "-" + number;
  }

  String probeName() {
    return name() + "-probe";
  }

  /** A peer like the pool's own. Deleting it drains it, unless it is made to crash. */
  Pod peer(int number, PodTemplateSpec template, boolean crashes) {
    Map<String, String> labels = new TreeMap<>(template.getMetadata().getLabels());
    labels.put(OperatorLabels.REPLAY, name());
    Pod pod =
        new PodBuilder()
            .withNewMetadataLike(OwnerReferences.child(replay, peerName(number), labels))
            .withAnnotations(template.getMetadata().getAnnotations())
            .endMetadata()
            .withNewSpecLike(template.getSpec())
            .withRestartPolicy("Never")
            .endSpec()
            .build();
    if (crashes) {
      crashOnSigterm(pod.getSpec());
    }
    return pod;
  }

  /**
   * Even a deletion with no grace period starts with SIGTERM, on which a peer would drain. With
   * -Xrs the JVM leaves that signal to the kernel, which ends the process on the spot, provided
   * that it is not the first of its process namespace.
   */
  private static void crashOnSigterm(PodSpec pod) {
    pod.setShareProcessNamespace(true);
    Container peer = pod.getContainers().get(0);
    peer.setLifecycle(null);
    List<EnvVar> env = new ArrayList<>();
    String options = "-Xrs";
    for (EnvVar variable : peer.getEnv()) {
      if (variable.getName().equals(JAVA_OPTIONS)) {
        // Its value may come from a ConfigMap, so the kubelet has to join the two.
        env.add(variable.toBuilder().withName("POOL_" + JAVA_OPTIONS).build());
        options = "$(POOL_" + JAVA_OPTIONS + ") -Xrs";
      } else {
        env.add(variable);
      }
    }
    env.add(PodSpecs.variable(JAVA_OPTIONS, options));
    peer.setEnv(env);
  }

  static boolean crashesOnSigterm(Pod peer) {
    return Boolean.TRUE.equals(peer.getSpec().getShareProcessNamespace());
  }

  /** The probe's pod. It has the operator's own image, node selector and tolerations. */
  Pod probe(Pod operator, String settings) {
    Container own = ownContainer(operator);
    Container container =
        new ContainerBuilder()
            .withName("probe")
            .withImage(own.getImage())
            .withImagePullPolicy(own.getImagePullPolicy())
            .withEnv(
                PodSpecs.variable("EARSHOT_HOST", "0.0.0.0"),
                PodSpecs.variable(ProbeSettings.VARIABLE, settings))
            .addAllToEnv(
                own.getEnv().stream().filter(env -> env.getName().equals(JAVA_OPTIONS)).toList())
            .addNewPort()
            .withName("http")
            .withContainerPort(ProbeSettings.PORT)
            .endPort()
            .withNewResources()
            .addToRequests("cpu", new Quantity("100m"))
            .addToRequests("memory", new Quantity("256Mi"))
            .addToLimits("memory", new Quantity("768Mi"))
            .endResources()
            .build();
    return new PodBuilder()
        .withMetadata(OwnerReferences.child(replay, probeName(), OperatorLabels.ofProbe(name())))
        .withSpec(
            PodSpecs.restricted(container)
                // A new process would know nothing of the traffic so far.
                .withRestartPolicy("Never")
                .withTerminationGracePeriodSeconds(5L)
                .withImagePullSecrets(operator.getSpec().getImagePullSecrets())
                .withNodeSelector(operator.getSpec().getNodeSelector())
                .withTolerations(operator.getSpec().getTolerations())
                .build())
        .build();
  }

  /** A service mesh may have put its own container first. */
  private static Container ownContainer(Pod operator) {
    List<Container> containers = operator.getSpec().getContainers();
    return containers.stream()
        .filter(
            container ->
                container.getEnv().stream()
                    .anyMatch(env -> env.getName().equals("EARSHOT_OPERATOR_IDENTITY")))
        .findFirst()
        .orElse(containers.get(0));
  }

  private String name() {
    return replay.getMetadata().getName();
  }
}
