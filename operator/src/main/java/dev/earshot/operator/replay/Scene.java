package dev.earshot.operator.replay;

import dev.earshot.operator.kube.Api;
import dev.earshot.operator.kube.Labels;
import dev.earshot.operator.kube.Pods;
import dev.earshot.operator.pool.PeerTemplate;
import dev.earshot.operator.probe.Orders;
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
record Scene(ChurnReplay replay, List<Pod> poolPods, Map<String, Pod> own) {
  static Scene read(Api api, ChurnReplay replay) {
    Map<String, Pod> own = new TreeMap<>();
    for (Pod pod : api.pods(Map.of(Labels.REPLAY, replay.getMetadata().getName()))) {
      if (pod.hasOwnerReferenceFor(replay)) {
        own.put(Pods.name(pod), pod);
      }
    }
    return new Scene(replay, api.pods(Labels.ofPeers(replay.getSpec().pool())), own);
  }

  Optional<Pod> probe() {
    return Optional.ofNullable(own.get(new ReplayPods(replay).probeName()));
  }

  List<Pod> tracePods() {
    return own.values().stream()
        .filter(pod -> pod.getMetadata().getLabels().containsKey(Labels.POOL))
        .toList();
  }

  /** The pool's peers that have not ended, as an evicted one has. */
  List<Pod> runningPeers() {
    return poolPods.stream().filter(pod -> !Pods.hasEnded(pod)).toList();
  }

  /** What counts toward {@code maxPods}: all but ended pods that nobody is going to remove. */
  int occupied() {
    return (int)
        poolPods.stream().filter(pod -> pod.isMarkedForDeletion() || !Pods.hasEnded(pod)).count();
  }

  /** The steady peers that still are the processes that they were at the start. */
  List<Pod> steady() {
    Map<String, Integer> restarts = replay.getStatus().steadyPeers;
    return runningPeers().stream()
        .filter(pod -> !pod.isMarkedForDeletion())
        .filter(pod -> Objects.equals(restarts.get(Pods.name(pod)), Pods.restarts(pod)))
        .toList();
  }

  Optional<String> lostSteadyPeer() {
    List<String> up = steady().stream().map(Pods::name).toList();
    return replay.getStatus().steadyPeers.keySet().stream()
        .filter(name -> !up.contains(name))
        .findFirst();
  }

  /** Orders that name those of the trace's pods that are meant to be up. */
  Orders orders(Set<String> wanted, boolean finish) {
    return new Orders(
        peers(steady().stream()),
        peers(tracePods().stream().filter(pod -> wanted.contains(Pods.name(pod)))),
        finish);
  }

  private static List<Orders.Peer> peers(Stream<Pod> pods) {
    return pods.filter(Pods::hasAddress)
        .map(
            pod ->
                new Orders.Peer(
                    Pods.name(pod), Pods.address(pod, PeerTemplate.PORT), Pods.isReady(pod)))
        .toList();
  }
}
