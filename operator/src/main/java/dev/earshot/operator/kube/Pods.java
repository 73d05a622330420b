package dev.earshot.operator.kube;

import static java.util.Objects.requireNonNullElse;

import dev.earshot.kit.Addresses;
import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.ContainerStatus;
import io.fabric8.kubernetes.api.model.EnvVar;
import io.fabric8.kubernetes.api.model.KeyToPath;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.PodCondition;
import io.fabric8.kubernetes.api.model.PodSpec;
import io.fabric8.kubernetes.api.model.PodSpecBuilder;
import io.fabric8.kubernetes.api.model.Probe;
import io.fabric8.kubernetes.api.model.ProbeBuilder;
import io.fabric8.kubernetes.api.model.Volume;
import io.fabric8.kubernetes.api.model.VolumeBuilder;
import io.fabric8.kubernetes.api.model.VolumeMountBuilder;
import java.util.Objects;
import java.util.stream.Stream;

/** What the operator's pods have in common, and how to read a pod's state. */
public final class Pods {
  private static final long USER = 65_532;
  private static final String TMP = "tmp";

  private Pods() {}

  /** A pod that passes the {@code restricted} Pod Security level, and can write only to /tmp. */
  public static PodSpecBuilder restricted(Container container) {
    return new PodSpecBuilder()
        .withAutomountServiceAccountToken(false)
        // A Service named earshot would otherwise set EARSHOT_PORT to a URL.
        .withEnableServiceLinks(false)
        .withNewSecurityContext()
        .withRunAsNonRoot(true)
        .withRunAsUser(USER)
        .withRunAsGroup(USER)
        .withNewSeccompProfile()
        .withType("RuntimeDefault")
        .endSeccompProfile()
        .endSecurityContext()
        .addNewVolume()
        .withName(TMP)
        .withNewEmptyDir()
        .endEmptyDir()
        .endVolume()
        .addNewContainerLike(container)
        .withTerminationMessagePolicy("FallbackToLogsOnError")
        .withNewSecurityContext()
        .withAllowPrivilegeEscalation(false)
        .withReadOnlyRootFilesystem(true)
        .withNewCapabilities()
        .withDrop("ALL")
        .endCapabilities()
        .endSecurityContext()
        .addNewVolumeMount()
        .withName(TMP)
        .withMountPath("/tmp")
        .endVolumeMount()
        .endContainer();
  }

  /** Patient, since a starved JVM answers late and killing it would only add to the load. */
  public static Probe healthCheck(String path, int port, int periodSeconds, int failures) {
    return new ProbeBuilder()
        .withNewHttpGet()
        .withPath(path)
        .withNewPort(port)
        .endHttpGet()
        .withPeriodSeconds(periodSeconds)
        .withTimeoutSeconds(10)
        .withFailureThreshold(failures)
        .build();
  }

  /** Names the keys, so that a pod waits for them and sees no others. */
  public static Volume secret(String volume, String secret, String... keys) {
    return new VolumeBuilder()
        .withName(volume)
        .withNewSecret()
        .withSecretName(secret)
        .withItems(Stream.of(keys).map(key -> new KeyToPath(key, null, key)).toList())
        .endSecret()
        .build();
  }

  /** Adds the volume, read-only, to the pod's first container. */
  public static void mount(PodSpec pod, Volume volume, String path) {
    pod.getVolumes().add(volume);
    var mount = new VolumeMountBuilder().withName(volume.getName()).withMountPath(path);
    pod.getContainers().get(0).getVolumeMounts().add(mount.withReadOnly(true).build());
  }

  public static EnvVar variable(String name, String value) {
    return new EnvVar(name, value, null);
  }

  public static String name(Pod pod) {
    return pod.getMetadata().getName();
  }

  public static boolean hasAddress(Pod pod) {
    return pod.getStatus() != null && pod.getStatus().getPodIP() != null;
  }

  public static boolean isReady(Pod pod) {
    return !pod.isMarkedForDeletion()
        && hasAddress(pod)
        && pod.getStatus().getConditions().stream()
            .anyMatch(state -> "Ready".equals(state.getType()) && "True".equals(state.getStatus()));
  }

  /** Its containers have stopped for good. */
  public static boolean hasEnded(Pod pod) {
    String phase = pod.getStatus() == null ? null : pod.getStatus().getPhase();
    return "Failed".equals(phase) || "Succeeded".equals(phase);
  }

  public static int restarts(Pod pod) {
    return containers(pod).mapToInt(state -> requireNonNullElse(state.getRestartCount(), 0)).sum();
  }

  /** The pod's name, and what the scheduler or the kubelet says is wrong with it, if anything. */
  public static String describe(Pod pod) {
    return name(pod)
        + Stream.concat(whyUnscheduled(pod), whyNotRunning(pod))
            .filter(Objects::nonNull)
            .findFirst()
            .map(reason -> " (" + reason + ")")
            .orElse("");
  }

  private static Stream<String> whyUnscheduled(Pod pod) {
    return Stream.ofNullable(pod.getStatus())
        .flatMap(state -> state.getConditions().stream())
        .filter(state -> "Unschedulable".equals(state.getReason()))
        .map(PodCondition::getMessage);
  }

  private static Stream<String> whyNotRunning(Pod pod) {
    return containers(pod)
        .map(ContainerStatus::getState)
        .filter(Objects::nonNull)
        .flatMap(
            state ->
                Stream.concat(
                    Stream.ofNullable(state.getWaiting()).map(why -> why.getReason()),
                    Stream.ofNullable(state.getTerminated()).map(why -> why.getReason())));
  }

  /** {@code HOST:PORT} of a pod that has been given an address. */
  public static String address(Pod pod, int port) {
    return Addresses.of(pod.getStatus().getPodIP(), port);
  }

  private static Stream<ContainerStatus> containers(Pod pod) {
    return Stream.ofNullable(pod.getStatus())
        .flatMap(state -> state.getContainerStatuses().stream());
  }
}
