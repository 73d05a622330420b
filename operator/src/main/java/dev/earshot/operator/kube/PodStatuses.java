package dev.earshot.operator.kube;

import static java.util.Objects.requireNonNullElse;

import dev.earshot.rpc.Addresses;
import io.fabric8.kubernetes.api.model.ContainerStatus;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.PodCondition;
import java.util.Objects;
import java.util.stream.Stream;

/** Reads a pod's name, address, readiness and problems. */
public final class PodStatuses {
  private PodStatuses() {}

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

  /** Whether its containers have stopped for good. */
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
