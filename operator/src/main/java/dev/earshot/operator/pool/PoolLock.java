package dev.earshot.operator.pool;

import dev.earshot.operator.kube.KubernetesApi;
import dev.earshot.operator.resource.ChurnReplay;
import dev.earshot.operator.resource.PeerPool;
import java.util.Optional;

/**
 * Reserves a pool for one replay. The lock is an annotation, written only if the pool has not
 * changed since it was read, so two replays cannot both get it.
 */
public final class PoolLock {
  private static final String ANNOTATION = "earshot.dev/held-by";

  private PoolLock() {}

  /** The replay that holds the pool. One that has ended, or was removed by force, does not. */
  public static Optional<ChurnReplay> holder(KubernetesApi api, PeerPool pool) {
    return Optional.ofNullable(pool.getMetadata().getAnnotations().get(ANNOTATION))
        .filter(name -> !name.isEmpty())
        .flatMap(name -> api.get(ChurnReplay.class, name))
        .filter(replay -> replay.getSpec().pool().equals(pool.getMetadata().getName()))
        .filter(replay -> replay.getStatus().completionTime == null);
  }

  public static boolean isHeldBy(PeerPool pool, ChurnReplay replay) {
    return replay
        .getMetadata()
        .getName()
        .equals(pool.getMetadata().getAnnotations().get(ANNOTATION));
  }

  public static void take(KubernetesApi api, PeerPool pool, ChurnReplay replay) {
    if (!isHeldBy(pool, replay)) {
      api.annotate(pool, ANNOTATION, replay.getMetadata().getName());
    }
  }

  public static void release(KubernetesApi api, PeerPool pool, ChurnReplay replay) {
    if (isHeldBy(pool, replay)) {
      api.annotate(pool, ANNOTATION, null);
    }
  }
}
