package dev.earshot.operator.kube;

import com.fasterxml.jackson.databind.JsonNode;
import dev.earshot.operator.resource.ConditionReason;
import io.fabric8.kubernetes.api.model.EventBuilder;
import io.fabric8.kubernetes.api.model.GenericKubernetesResource;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.ObjectMeta;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.client.CustomResource;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.fabric8.kubernetes.client.dsl.base.CustomResourceDefinitionContext;
import io.fabric8.kubernetes.client.dsl.base.PatchContext;
import io.fabric8.kubernetes.client.dsl.base.PatchType;
import io.fabric8.kubernetes.client.utils.KubernetesSerialization;
import java.time.Instant;
import java.time.InstantSource;
import java.time.temporal.ChronoUnit;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Supplier;
import org.jboss.logging.Logger;
import org.jspecify.annotations.Nullable;

/**
 * Reads and writes objects and events in the operator's namespace. Reads are never cached, so none
 * is stale.
 */
public final class KubernetesApi {
  private static final Logger LOG = Logger.getLogger(KubernetesApi.class);
  private static final String MANAGER = "earshot-operator";

  /**
   * Holds a hash of what was last applied. Comparing only the wanted fields would miss one that is
   * no longer wanted.
   */
  private static final String APPLIED = "earshot.dev/applied";

  private static final Set<Integer> REFUSALS = Set.of(400, 403, 422);

  private final KubernetesClient client;
  private final KubernetesSerialization json;
  private final String namespace;
  private final InstantSource clock;

  public KubernetesApi(KubernetesClient client, String namespace, InstantSource clock) {
    this.client = client;
    this.json = client.getKubernetesSerialization();
    this.namespace = namespace;
    this.clock = clock;
  }

  public Instant now() {
    return clock.instant().truncatedTo(ChronoUnit.MILLIS);
  }

  /** The present time, as Kubernetes writes it. */
  public String timestamp() {
    return now().truncatedTo(ChronoUnit.SECONDS).toString();
  }

  public KubernetesSerialization json() {
    return json;
  }

  public <T extends HasMetadata> Optional<T> get(Class<T> type, String name) {
    return Optional.ofNullable(client.resources(type).inNamespace(namespace).withName(name).get());
  }

  public List<Pod> pods(Map<String, String> labels) {
    return client.pods().inNamespace(namespace).withLabels(labels).list().getItems();
  }

  public void create(HasMetadata object) {
    write(object, () -> client.resource(object).inNamespace(namespace).create());
  }

  /** Creates a resource of this type with only the fields that are given. */
  public void create(Class<? extends CustomResource<?, ?>> type, GenericKubernetesResource object) {
    var definition = CustomResourceDefinitionContext.fromCustomResourceType(type);
    write(
        object,
        () ->
            client
                .genericKubernetesResources(definition)
                .inNamespace(namespace)
                .resource(object)
                .create());
  }

  /** Deletes with the pod's own grace period, unless it is already going. */
  public void delete(Pod pod) {
    if (!pod.isMarkedForDeletion()) {
      write(pod, () -> client.resource(pod).delete());
    }
  }

  /** The object of this name, which must be the owner's if it exists. */
  public <T extends HasMetadata> Optional<T> owned(HasMetadata owner, Class<T> type, String name) {
    Optional<T> found = get(type, name);
    if (found.isPresent() && !found.get().hasOwnerReferenceFor(owner)) {
      throw ReconcileException.nameTaken(found.get());
    }
    return found;
  }

  /** Applies the object, unless the present one already is as wanted. Returns what is there now. */
  public <T extends HasMetadata> T apply(T wanted, Optional<T> present) {
    ObjectMeta metadata = wanted.getMetadata();
    Map<String, String> annotations = new TreeMap<>(metadata.getAnnotations());
    annotations.put(APPLIED, ShortHash.of(json.asJson(wanted)));
    metadata.setAnnotations(annotations);
    if (present.isPresent() && DriftDetector.matches(tree(wanted), tree(present.get()))) {
      return present.get();
    }
    LOG.infof("Applying the %s %s", wanted.getKind(), metadata.getName());
    return write(
        wanted,
        () -> client.resource(wanted).fieldManager(MANAGER).forceConflicts().serverSideApply());
  }

  /** Changes the fields that the patch names, and removes those that it sets to null. */
  public <T extends HasMetadata> T merge(T object, Map<String, ?> patch) {
    return write(
        object,
        () ->
            client
                .resource(object)
                .patch(PatchContext.of(PatchType.JSON_MERGE), json.asJson(patch)));
  }

  /** Sets or removes an annotation. Fails if the object has changed since it was read. */
  public void annotate(HasMetadata object, String key, @Nullable String value) {
    String version = object.getMetadata().getResourceVersion();
    Map<String, @Nullable String> annotation = Collections.singletonMap(key, value);
    merge(
        object, Map.of("metadata", Map.of("resourceVersion", version, "annotations", annotation)));
  }

  /**
   * Writes the status without checking the resource version. Only the leader writes it, so a user's
   * edit meanwhile is no conflict.
   */
  void writeStatus(CustomResource<?, ?> resource) {
    List<Map<String, Object>> patch =
        List.of(
            Map.of("op", "test", "path", "/metadata/uid", "value", resource.getMetadata().getUid()),
            Map.of("op", "add", "path", "/status", "value", resource.getStatus()));
    client
        .resource(resource)
        .subresource("status")
        .patch(PatchContext.of(PatchType.JSON), json.asJson(patch));
  }

  public void inform(HasMetadata about, String reason, String message) {
    event(about, "Normal", reason, message);
  }

  public void warn(HasMetadata about, String reason, String message) {
    event(about, "Warning", reason, message);
  }

  private void event(HasMetadata about, String type, String reason, String message) {
    String name = about.getMetadata().getName();
    LOG.infof("%s %s: %s: %s", about.getKind(), name, reason, message);
    var event =
        new EventBuilder()
            .withNewMetadata()
            .withGenerateName(name + "-")
            .endMetadata()
            .withNewInvolvedObject()
            .withApiVersion(about.getApiVersion())
            .withKind(about.getKind())
            .withNamespace(namespace)
            .withName(name)
            .withUid(about.getMetadata().getUid())
            .endInvolvedObject()
            .withNewSource(MANAGER, null)
            .withType(type)
            .withReason(reason)
            .withMessage(message)
            .withCount(1)
            .withFirstTimestamp(timestamp())
            .withLastTimestamp(timestamp())
            .build();
    try {
      create(event);
    } catch (KubernetesClientException | ReconcileException failure) {
      LOG.warnf("That event was not recorded: %s", failure.getMessage());
    }
  }

  JsonNode tree(Object value) {
    return json.convertValue(value, JsonNode.class);
  }

  /**
   * Turns a refusal into a condition that the user sees. Any other failure is rethrown, so that the
   * SDK retries.
   */
  private static <T> T write(HasMetadata object, Supplier<T> request) {
    try {
      return request.get();
    } catch (KubernetesClientException failure) {
      if (failure.getStatus() == null || !REFUSALS.contains(failure.getCode())) {
        throw failure;
      }
      throw new ReconcileException(
          ConditionReason.REFUSED,
          "the API server refused the %s: %s"
              .formatted(object.getKind(), failure.getStatus().getMessage()));
    }
  }
}
