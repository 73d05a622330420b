package dev.earshot.operator.pool;

import static java.util.Objects.requireNonNullElse;

import dev.earshot.operator.kube.KubernetesApi;
import dev.earshot.operator.kube.OwnerReferences;
import dev.earshot.operator.kube.ReconcileException;
import dev.earshot.operator.resource.ConditionReason;
import dev.earshot.operator.resource.PeerPool;
import io.fabric8.kubernetes.api.model.ConfigMap;
import io.fabric8.kubernetes.api.model.GenericKubernetesResource;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.client.KubernetesClientException;
import java.util.List;
import org.jboss.logging.Logger;
import org.jspecify.annotations.Nullable;

/**
 * Creates the first pool from a ConfigMap, once. One {@code kubectl apply} cannot create both a CRD
 * and a resource of it, so the manifests carry their pool this way.
 */
public final class InitialPoolCreator {
  private static final Logger LOG = Logger.getLogger(InitialPoolCreator.class);
  private static final String KEY = "peerpool.yaml";

  /** Keeps a pool that the user has deleted from coming back. */
  private static final String SEEDED = "earshot.dev/seeded";

  private final KubernetesApi api;
  private final String name;

  /** The version of the ConfigMap that was last refused, which is not tried again. */
  private @Nullable String refused;

  public InitialPoolCreator(KubernetesApi api, String name) {
    this.api = api;
    this.name = name;
  }

  /** Does nothing unless the ConfigMap is there and has not been used. */
  public void createOnce() {
    try {
      api.get(ConfigMap.class, name)
          .filter(seed -> !seed.isMarkedForDeletion())
          .filter(seed -> !seed.getMetadata().getAnnotations().containsKey(SEEDED))
          .filter(seed -> !seed.getMetadata().getResourceVersion().equals(refused))
          .ifPresent(this::createOnce);
    } catch (KubernetesClientException failure) {
      LOG.warnf("The first pool is not created yet: %s", failure.getMessage());
    }
  }

  private void createOnce(ConfigMap seed) {
    try {
      GenericKubernetesResource pool = read(seed);
      String poolName = pool.getMetadata().getName();
      if (api.get(PeerPool.class, poolName).isEmpty()) {
        pool.getMetadata().setNamespace(seed.getMetadata().getNamespace());
        pool.getMetadata().setOwnerReferences(List.of(OwnerReferences.reference(seed)));
        api.create(PeerPool.class, pool);
        api.inform(seed, "Seeded", "created the PeerPool " + poolName);
      }
      api.annotate(seed, SEEDED, poolName);
    } catch (ReconcileException exception) {
      refused = seed.getMetadata().getResourceVersion();
      api.warn(seed, exception.outcome().reason().code(), exception.outcome().message());
    }
  }

  /** Left untyped, so that the API server fills in the defaults and validates the rest. */
  private GenericKubernetesResource read(ConfigMap seed) {
    GenericKubernetesResource pool;
    try {
      pool =
          api.json()
              .unmarshal(seed.getData().getOrDefault(KEY, "{}"), GenericKubernetesResource.class);
    } catch (RuntimeException malformed) {
      throw new ReconcileException(
          ConditionReason.REFUSED, KEY + " cannot be read: " + malformed.getMessage());
    }
    if (pool == null
        || !HasMetadata.getKind(PeerPool.class).equals(pool.getKind())
        || !HasMetadata.getApiVersion(PeerPool.class).equals(pool.getApiVersion())
        || pool.getMetadata() == null
        || requireNonNullElse(pool.getMetadata().getName(), "").isEmpty()) {
      throw new ReconcileException(
          ConditionReason.REFUSED, KEY + " must hold a PeerPool of earshot.dev/v1 with a name");
    }
    return pool;
  }
}
