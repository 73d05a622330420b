package dev.earshot.operator.replay;

import dev.earshot.operator.kube.KubernetesApi;
import dev.earshot.operator.kube.OperatorLabels;
import dev.earshot.operator.kube.PodStatuses;
import dev.earshot.operator.pool.PeerPodTemplate;
import dev.earshot.operator.probe.ProbeInstructions;
import dev.earshot.operator.resource.ChurnReplay;
import io.fabric8.kubernetes.api.model.Pod;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * The pods that matter to a replay, as one reconcile found them.
 *
 * @param poolPods every peer pod of the pool, the trace's and the terminating ones too
 * @param own the replay's pods by name, the probe among them
 */
record ChurnReplayPods(ChurnReplay replay, List<Pod> poolPods, Map<String, Pod> own) {
  static ChurnReplayPods read(KubernetesApi api, ChurnReplay replay) {
    Map<String, Pod> own = new TreeMap<>();
    for (Pod pod : api.pods(Map.of(OperatorLabels.REPLAY, replay.getMetadata().getName()))) {
      if (pod.hasOwnerReferenceFor(replay)) {
        own.put(PodStatuses.name(pod), pod);
      }
    }
    return new ChurnReplayPods(
        replay, api.pods(OperatorLabels.ofPeers(replay.getSpec().pool())), own);
  }

  Optional<Pod> probe() {
    return Optional.ofNullable(own.get(new ChurnReplayPodFactory(replay).probeName()));
  }

  List<Pod> tracePods() {
    return own.values().stream()
        .filter(pod -> pod.getMetadata().getLabels().containsKey(OperatorLabels.POOL))
        .toList();
  }

  /** The pool's peers, without those that have ended, such as evicted ones. */
  List<Pod> runningPeers() {
    return poolPods.stream().filter(pod -> !PodStatuses.hasEnded(pod)).toList();
  }

  /**
   * The pods that count toward {@code maxPods}. An ended pod counts only while it is being deleted.
   */
  int occupied() {
    return (int)
        poolPods.stream()
            .filter(pod -> pod.isMarkedForDeletion() || !PodStatuses.hasEnded(pod))
            .count();
  }

  /** The steady peers that have been neither stopped nor restarted since the replay began. */
  List<Pod> steady() {
    Map<String, Integer> restarts = replay.getStatus().steadyPeers;
    return runningPeers().stream()
        .filter(pod -> !pod.isMarkedForDeletion())
        .filter(
            pod -> Objects.equals(restarts.get(PodStatuses.name(pod)), PodStatuses.restarts(pod)))
        .toList();
  }

  Optional<String> lostSteadyPeer() {
    List<String> up = steady().stream().map(PodStatuses::name).toList();
    return replay.getStatus().steadyPeers.keySet().stream()
        .filter(name -> !up.contains(name))
        .findFirst();
  }

  /**
   * Instructions that name the steady peers, and those of the trace's pods that are meant to be up.
   */
  ProbeInstructions instructions(Set<String> wanted, boolean finish) {
    return new ProbeInstructions(
        peers(steady().stream()),
        peers(tracePods().stream().filter(pod -> wanted.contains(PodStatuses.name(pod)))),
        finish);
  }

  private static List<ProbeInstructions.Peer> peers(Stream<Pod> pods) {
    return pods.filter(PodStatuses::hasAddress)
        .map(
            pod ->
                new ProbeInstructions.Peer(
                    PodStatuses.name(pod),
                    PodStatuses.address(pod, PeerPodTemplate.PORT),
                    PodStatuses.isReady(pod)))
        .toList();
  }
}
